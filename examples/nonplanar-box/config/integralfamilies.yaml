# A non-planar double box of single top-quark production: two top-quark lines and one W line.
integralfamilies:
  - name: npbox
    loop_momenta: [l1, l2]
    top_level_sectors: [127]
    propagators:
      - [l1, 0]
      - [l2, 0]
      - [l1-p3, 0]
      - [l2-p1, 0]
      - [l1+p4, mt2]
      - [l1+l2+p4, mt2]
      - [l1+l2+p2+p4, mw2]
      - [l1+p1, 0]
      - [l2+p3, 0]
