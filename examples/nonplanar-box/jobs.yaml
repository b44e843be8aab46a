# Every integral without dots, up to rank 2. This is a long job, meant for the modular solver.
jobs:
  - reduce_sectors:
      reduce:
        - {r: 7, s: 2}
        - {r: 8, s: 1}
      select_integrals:
        select_mandatory_recursively:
          - {r: 7, s: 2, d: 0}
  - kira2math:
      target:
        - {r: 7, s: 2, d: 0}
