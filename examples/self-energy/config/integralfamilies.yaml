# The massless two-loop propagator. With p.p = Q the propagators are Euclidean.
integralfamilies:
  - name: kite
    loop_momenta: [k1, k2]
    top_level_sectors: [b11111]
    propagators:
      - [k1, 0]
      - [k1+p, 0]
      - [k2, 0]
      - [k2+p, 0]
      - [k1-k2, 0]
