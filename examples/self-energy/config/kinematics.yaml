kinematics:
  incoming_momenta: [p]
  kinematic_invariants:
    - [Q, 2]
  scalarproduct_rules:
    - [[p, p], Q]
