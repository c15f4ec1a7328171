(* This package holds integrands of diagrams for two-level atoms. It was written by diagramkit. Load it with Get.

       INTEGRANDS[label][rabi, detuning, nu, omega1, omega2, ...]

   is a diagram's integrand, without its weight. The arguments are numbers or symbols, or lists of these that have one
   length. Frequencies are counted from the laser's, in units of gamma, which is HALF the decay rate. Integrate over all
   real values of each omega, with the plain measure. That gives the diagram's part of the inelastic spectrum at nu, or
   the weight of its elastic peak, which does not depend on nu. An intensity is the sum of weight times symmetry_factor
   times the real part.

   The blocks are those of Sec. V of V. Shatokhin and T. Wellens, arXiv:1208.2172. The sign of a probe is -1 for a solid
   arrow, and 1 for a dashed one. Vectors have the components sigma-, sigma+ and sigma+ sigma-. *)

BeginPackage["DiagramCatalog`"];

INTEGRANDS::usage = "INTEGRANDS[label][rabi, detuning, nu, omegas] is the integrand of a diagram.";
DIAGRAMS::usage = "DIAGRAMS[label] is a list of rules with the weight of a diagram, and its other facts.";
LABELS::usage = "LABELS lists the allowed diagrams.";
FORBIDDEN::usage = "FORBIDDEN lists the forbidden diagrams of the catalog, which have no integrand.";
FORBIDDENBY::usage = "FORBIDDENBY[label] is the name of the rule that forbids a diagram.";
RULES::usage = "RULES lists the names of the rules that were applied.";
NOTES::usage = "NOTES says how the diagrams were chosen.";
AtomCircle::usage = "AtomCircle[rabi, detuning, emits, signs, omegas] is a mean dipole that emits the sign -1 or 1.";
AtomBox::usage = "AtomBox[rabi, detuning, signs, omegas, nu] is the box P, which without probes is Mollow's spectrum.";

Begin["`Private`"];

Clear[INTEGRANDS, DIAGRAMS, FORBIDDENBY];

component[sign_] := (sign + 3)/2;

(* A field of each sign adds drive[sign, x] + source[sign] to the Bloch equations for x. *)
drive[-1, {lowered_, raised_, excited_}] := {-I excited, 0, I raised/2};
drive[1, {lowered_, raised_, excited_}] := {0, I excited, -I lowered/2};
source[-1] = {I/2, 0, 0};
source[1] = {0, -I/2, 0};

(* Apply the Green's matrix 1/(z - M) of the Bloch equations to a vector. *)
green[rabi_, detuning_, z_, {a_, b_, c_}] := Module[{p = 1/(z + 1 - I detuning), q = 1/(z + 1 + I detuning), excited},
  excited = (c + I rabi (q b - p a)/2)/(z + 2 + rabi^2 (p + q)/2);
  {p (a - I rabi excited), q (b + I rabi excited), excited}];

frequency[signs_, omegas_, subset_] := Plus @@ Map[signs[[#]] omegas[[#]] &, subset];

(* Define x[S] = G[I offset + I Sum s omega] (feed[S] + Sum drive[s, x[S - probe]]) for each subset S of the probes. *)
respond[x_, rabi_, detuning_, signs_, omegas_, feed_, offset_] := Do[
  x[subset] = green[rabi, detuning, I (offset + frequency[signs, omegas, subset]),
    feed[subset] + Plus @@ Map[drive[signs[[#]], x[Complement[subset, {#}]]] &, subset]],
  {subset, Subsets[Range[Length[signs]]]}];

(* Define the steady state, and its response to the probes. *)
means[x_, rabi_, detuning_, signs_, omegas_] := respond[x, rabi, detuning, signs, omegas,
  Which[# === {}, rabi (source[-1] + source[1]), Length[#] == 1, source[signs[[First[#]]]], True, {0, 0, 0}] &, 0];

(* Return <x sigma-> - <x><sigma-> if the first emission has the sign -1, and <sigma+ x> - <sigma+><x> if it is 1.
   The covariance of sigma+ and sigma- is taken in a form that does not cancel at weak drive. *)
fluctuation[mean_, first_, z_, subset_] := Module[{pairs, vector},
  pairs = Map[{mean[#], mean[Complement[subset, #]]} &, Subsets[subset]];
  vector = -(Plus @@ Map[#[[1, component[first]]] #[[2]] &, pairs]);
  ReplacePart[vector, component[-first] -> (z + 4)/(z + 2) (Plus @@ Map[#[[1, 3]] #[[2, 3]] &, pairs])]];

(* The blocks go through lists of rabi, of detuning and of each frequency. The head "probes" keeps the signs together. *)
SetAttributes[{circle, box}, Listable];
AtomCircle[rabi_, detuning_, emits_, signs_, omegas_] := circle[rabi, detuning, emits, probes @@ signs, Sequence @@ omegas];
AtomBox[rabi_, detuning_, signs_, omegas_, nu_] := box[rabi, detuning, nu, probes @@ signs, Sequence @@ omegas];

circle[rabi_, detuning_, emits_, probes[s___], w___] := Module[{mean, signs = {s}, omegas = {w}},
  means[mean, rabi, detuning, signs, omegas];
  mean[Range[Length[signs]]][[component[emits]]]];

(* The box follows from the quantum regression theorem, with either arrow emitted first. *)
box[rabi_, detuning_, nu_, probes[s___], w___] := Module[
  {mean, solid, dashed, signs = {s}, omegas = {w}, every = Range[Length[{s}]]},
  means[mean, rabi, detuning, signs, omegas];
  respond[solid, rabi, detuning, signs, omegas, fluctuation[mean, -1, I frequency[signs, omegas, #], #] &,
    nu - frequency[signs, omegas, every]];
  respond[dashed, rabi, detuning, signs, omegas, fluctuation[mean, 1, I frequency[signs, omegas, #], #] &, -nu];
  (solid[every][[component[1]]] + dashed[every][[component[-1]]])/(2 Pi)];
