jobs:
  - kira2math: {target: [[box, targets]]}
