"""The combiner joins single-atom blocks into diagrams, and derives their integrands, by the rules of the paper.

Throughout the source, *the paper* is

    V. Shatokhin and T. Wellens, "Rigorous derivation of the triple scattering signal from single-atom responses",
    arXiv:1208.2172.

It combines the blocks of three atoms in Sec. IV. Doing so for any number of atoms is our generalisation.

Start with `rules`. It states each rule as a short function on a networkx graph, and lists them in the table `RULES`.

    rules, derivation               the rules, and what they give for one diagram
    diagram, integrand              the types that hold this
    indices, polarisations          what an integrand has beside that for real atoms, and `index_sums` its numbers
    packed                          the same rules in integer arithmetic, for millions of diagrams
    topologies, enumeration         listing topologies, and the diagrams of each
    filters, counting, totals       choosing among diagrams, and counting them without a list
    rule_file, blocks, wiring       reading a rule file: its format, its blocks and its products
    rule_set, labels                the names that rule files give, and finding things by them
    naming                          names for the blocks and products of new orders
"""
