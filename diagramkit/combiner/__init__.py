"""From rules to integrands: products, the loop rule, frequency labels and counting."""
