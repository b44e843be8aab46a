#!/bin/sh
# From a two-loop integrand to numbers: reduce, substitute, and generate an evaluator.
set -e
cd "$(dirname "$0")"

casbridge reduce jobs.yaml > /dev/null
casbridge substitute integrand.m -o expanded.m \
    --rules results/kite/kira_targets.m --rules masters.m --rules series.m \
    --set 'd=4-2*eps' --series eps:1
casbridge codegen expanded.m --language python --variables 'eps,Q,Log[Q],Zeta[3]' -o evaluator.py
python compare.py
