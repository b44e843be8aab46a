jobs:
  - reduce_sectors:
      reduce:
        - {r: 6, s: 1}
      select_integrals:
        select_mandatory_list:
          - [kite, targets]
      preferred_masters: preferred
  - kira2math:
      target:
        - [kite, targets]
