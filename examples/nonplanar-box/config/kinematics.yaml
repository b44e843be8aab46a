# Three massless legs, and one of squared mass mt2. mw2 is the squared mass of one inner line.
kinematics:
  incoming_momenta: [p1, p2, p3, p4]
  momentum_conservation: [p4, -p1-p2-p3]
  kinematic_invariants: [[s, 2], [t, 2], [mt2, 2], [mw2, 2]]
  scalarproduct_rules:
    - [[p1, p1], 0]
    - [[p2, p2], 0]
    - [[p3, p3], 0]
    - [[p4, p4], mt2]
    - [[p1+p2, p1+p2], s]
    - [[p1+p3, p1+p3], t]
  symbol_to_replace_by_one: mt2
