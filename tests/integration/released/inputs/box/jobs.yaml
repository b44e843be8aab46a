jobs:
  - reduce_sectors:
      reduce: [{topologies: [box], sectors: [15], r: 5, s: 1}]
      select_integrals: {select_mandatory_list: [[box, targets]]}
  - kira2math: {target: [[box, targets]]}
