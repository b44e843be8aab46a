(* Series in eps. Their O terms let casbridge see whether they are long enough. *)
{Gamma[1+eps] -> 1 + g1*eps + g2*eps^2 + g3*eps^3 + g4*eps^4 + O[eps]^5,
 Gamma[1-eps] -> 1 + g1*(-eps) + g2*(-eps)^2 + g3*(-eps)^3 + g4*(-eps)^4 + O[eps]^5,
 Gamma[1+2*eps] -> 1 + g1*(2*eps) + g2*(2*eps)^2 + g3*(2*eps)^3 + g4*(2*eps)^4 + O[eps]^5,
 Gamma[1-2*eps] -> 1 + g1*(-2*eps) + g2*(-2*eps)^2 + g3*(-2*eps)^3 + g4*(-2*eps)^4 + O[eps]^5,
 Gamma[1-3*eps] -> 1 + g1*(-3*eps) + g2*(-3*eps)^2 + g3*(-3*eps)^3 + g4*(-3*eps)^4 + O[eps]^5,
 g1 -> -EulerGamma,
 g2 -> EulerGamma^2/2 + Pi^2/12,
 g3 -> -EulerGamma^3/6 - EulerGamma*Pi^2/12 - Zeta[3]/3,
 g4 -> EulerGamma^4/24 + EulerGamma^2*Pi^2/24 + EulerGamma*Zeta[3]/3 + Pi^4/160,
 Exp[2*EulerGamma*eps] -> 1 + (2*EulerGamma*eps) + (2*EulerGamma*eps)^2/2 + (2*EulerGamma*eps)^3/6
   + (2*EulerGamma*eps)^4/24 + O[eps]^5,
 Q^(-2*eps) -> 1 + (-2*eps*Log[Q]) + (-2*eps*Log[Q])^2/2 + (-2*eps*Log[Q])^3/6
   + (-2*eps*Log[Q])^4/24 + O[eps]^5}
