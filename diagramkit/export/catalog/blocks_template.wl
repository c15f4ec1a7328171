(* This package holds integrands of diagrams for one kind of atom. It was written by diagramkit. Load it with Get.

       INTEGRANDS[label][rabi, detuning, nu, omega1, omega2, ...]

   is a diagram's integrand, without its weight. The arguments are numbers or symbols, or lists of these that have one
   length. Frequencies are counted from the laser's, in units of gamma, which is HALF the decay rate. Integrate over all
   real values of each omega, with the plain measure. That gives the diagram's part of the inelastic spectrum at nu, or
   the weight of its elastic peak, which does not depend on nu. An intensity is the sum of weight times symmetry_factor
   times the real part. NOTES names the atom, unless it has two levels.

   The blocks are those of Sec. V of V. Shatokhin and T. Wellens, arXiv:1208.2172. The sign of a probe is -1 for a solid
   arrow, and 1 for a dashed one. For a real atom a block is a tensor, with an index (x, y, z) for each probe and then
   for each outgoing arrow, solid before dashed. Its integrands sum these with the links and the detector.

   The state <Q> of the atom obeys d<Q>/dt = M <Q>, with the matrix M = generator[rabi, detuning]. Its first entry
   is the trace, and the others are those of the density matrix, but for one population. For two levels Q is 1, sigma-,
   sigma+ and sigma+ sigma-. M mixes only the entries within each of the sectors. An incoming arrow acts by
   drive[sign, polarisation], and an outgoing one by emit[sign, polarisation]. These matrices follow the blocks, each
   written as what it makes of the entries #1, #2, ... *)

BeginPackage["DiagramCatalog`"];

INTEGRANDS::usage = "INTEGRANDS[label][rabi, detuning, nu, omegas] is the integrand of a diagram.";
DIAGRAMS::usage = "DIAGRAMS[label] is a list of rules with the weight of a diagram, and its other facts.";
LABELS::usage = "LABELS lists the allowed diagrams.";
FORBIDDEN::usage = "FORBIDDEN lists the forbidden diagrams of the catalog, which have no integrand.";
FORBIDDENBY::usage = "FORBIDDENBY[label] is the name of the rule that forbids a diagram.";
RULES::usage = "RULES lists the names of the rules that were applied.";
NOTES::usage = "NOTES says how the diagrams were chosen, and for which atom.";
AtomCircle::usage = "AtomCircle[rabi, detuning, emits, signs, omegas] is a mean dipole that emits the sign -1 or 1.";
AtomBox::usage = "AtomBox[rabi, detuning, signs, omegas, nu] is the box P, which without probes is one atom's spectrum.";

Begin["`Private`"];

Clear[INTEGRANDS, DIAGRAMS, FORBIDDENBY, drive, emit, lastProbes];

(* Return the matrix of an action on so many entries. *)
matrix[action_, size_] := Transpose[Map[action @@ # &, IdentityMatrix[size]]];

(* Return the Green's matrix 1/(z - M) as a function of z and the entries of a state, whose trace it leaves alone. Two
   levels have it in closed form. *)
green[{_, {_, m22_, _, m24_}, {_, _, m33_, m34_}, {_, m42_, m43_, m44_}}] :=
  Module[{p = 1/(#1 - m22), q = 1/(#1 - m33), excited},
    excited = (#5 + m42 p #3 + m43 q #4)/(#1 - m44 - m42 m24 p - m43 m34 q);
    {#2, p (#3 + m24 excited), q (#4 + m34 excited), excited}] &;
green[m_] /; Length[m] > 4 := bySectors[m, ##] &;

(* Of a larger atom, only the sectors that the state fills are solved. *)
bySectors[m_, z_, state__] := Module[{x = {state}, solved},
  Do[
    If[!TrueQ[Plus @@ Abs[x[[entries]]] == 0],
      solved = LinearSolve[z IdentityMatrix[Length[entries]] - m[[entries, entries]], x[[entries]]];
      Do[x[[entries[[k]]]] = solved[[k]], {k, Length[entries]}]],
    {entries, sectors}];
  x];

(* A key has the polarisation of each probe, or 0 for a probe that does not act. *)
fullKeys[signs_] := Tuples[Range[polarisations], Length[signs]];

(* Define x[key] = G[I offset + z] (feed[key, z] + Sum drive x[key less one probe]), where z is I Sum s omega. *)
respond[x_, g_, signs_, omegas_, feed_, offset_] := Module[{turning = I signs omegas, z}, Do[
  z = Plus @@ (Sign[key] turning);
  x[key] = g[I offset + z, Sequence @@ (feed[key, z] + Plus @@ Apply[#1 @@ x[#2] &, lastProbes[signs, key], {1}])],
  {key, Tuples[Range[0, polarisations], Length[signs]]}]];

(* Pair the action of each probe of a key with the key that is left without it. *)
lastProbes[signs_, key_] := lastProbes[signs, key] =
  Map[{drive[signs[[#]], key[[#]]], ReplacePart[key, # -> 0]} &, Flatten[Position[Sign[key], 1]]];

(* List the ways to share the probes of a key between two keys. *)
shares[key_] := shares[key] = Map[{#, key - #} &, Tuples[Map[Union[{0, #}] &, key]]];

(* Define the steady state, and its response to the probes. The trace is 1, and feeds the other entries. *)
means[x_, m_, signs_, omegas_] :=
  respond[x, green[m], signs, omegas, If[Plus @@ #1 === 0, Prepend[Rest[Map[First, m]], 1], 0] &, 0];

(* Return <Q sigma-> - <Q><sigma-> if the first emission has the sign -1, and <sigma+ Q> - <sigma+><Q> if it is 1. The
   paper's atom has a form of the covariance of sigma+ and sigma- that does not cancel at weak drive. *)
fluctuation[mean_, emitted_, first_, key_, z_] := Module[
  {state = emitted[key] - Plus @@ Apply[First[emitted[#1]] mean[#2] &, shares[key], {1}]},
  If[hasCovariance,
    ReplacePart[state,
      If[first === -1, 3, 2] -> (z + 4)/(z + 2) (Plus @@ Apply[Last[mean[#1]] Last[mean[#2]] &, shares[key], {1}])],
    state]];

(* Return the amplitudes that a state emits, for each polarisation of the probes and then for each of its own. *)
amplitudes[x_, sign_, signs_] := Table[First[emit[sign, k] @@ x[key]], {key, fullKeys[signs]}, {k, polarisations}];

(* Return those of the second emission of a box, for each polarisation of the first. *)
afterEmission[mean_, g_, signs_, omegas_, first_, offset_] := Table[
  Module[{x, emitted},
    emitted[key_] := emitted[key] = emit[first, polarisation] @@ mean[key];
    respond[x, g, signs, omegas, fluctuation[mean, emitted, first, #1, #2] &, offset];
    amplitudes[x, -first, signs]],
  {polarisation, polarisations}];

(* Return a tensor with so many indices, or its one number if the light is scalar. *)
tensor[numbers_, rank_] :=
  If[polarisations == 1, First[Flatten[numbers]], Nest[Partition[#, 3] &, Flatten[numbers], rank - 1]];

(* The blocks go through lists of rabi, of detuning and of each frequency. The head "probes" keeps the signs together. *)
SetAttributes[{circle, box}, Listable];
AtomCircle[rabi_, detuning_, emits_, signs_, omegas_] := circle[rabi, detuning, emits, probes @@ signs, Sequence @@ omegas];
AtomBox[rabi_, detuning_, signs_, omegas_, nu_] := box[rabi, detuning, nu, probes @@ signs, Sequence @@ omegas];

circle[rabi_, detuning_, emits_, probes[s___], w___] := Module[{mean, signs = {s}},
  means[mean, generator[rabi, detuning], signs, {w}];
  tensor[amplitudes[mean, emits, signs], Length[signs] + 1]];

(* The box follows from the quantum regression theorem, with either arrow emitted first. *)
box[rabi_, detuning_, nu_, probes[s___], w___] := Module[
  {mean, solid, dashed, signs = {s}, omegas = {w}, m = generator[rabi, detuning]},
  means[mean, m, signs, omegas];
  solid = afterEmission[mean, green[m], signs, omegas, -1, nu - Plus @@ (signs omegas)];
  dashed = afterEmission[mean, green[m], signs, omegas, 1, -nu];
  tensor[
    Table[solid[[a, j, b]] + dashed[[b, j, a]], {j, Length[First[solid]]}, {a, polarisations}, {b, polarisations}],
    Length[signs] + 2]/(2 Pi)];

(* Multiply tensors, each given with the names of its indices, and sum over each index once it has stood twice. *)
summed[parts__] := Fold[times, {{1}, {}}, Map[{Flatten[First[#]], Last[#]} &, {parts}]][[1, 1]];

times[{total_, held_}, {numbers_, indices_}] := Module[
  {shared = Intersection[held, indices], left = Complement[held, indices], right = Complement[indices, held]},
  {Flatten[asMatrix[total, held, left, shared] . asMatrix[numbers, indices, shared, right]], Join[left, right]}];

(* Arrange the flat list of a tensor as a matrix, with some of its indices along the rows and the others across. *)
asMatrix[numbers_, indices_, rows_, columns_] :=
  Map[numbers[[1 + # + places[indices, columns]]] &, places[indices, rows]];
places[indices_, some_] :=
  Fold[Flatten[Outer[Plus, #1, {0, 1, 2} 3^(Length[indices] - Position[indices, #2][[1, 1]])]] &, {0}, some];
