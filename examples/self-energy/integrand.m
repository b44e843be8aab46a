(* The two-loop self-energy of massless phi^3 theory: the kite, and a bubble inside a bubble.
   Each loop has the measure Exp[EulerGamma*eps] d^d k/Pi^(d/2). *)
sigma = Exp[2*EulerGamma*eps] * (kite[1,1,1,1,1]/2 + kite[2,1,1,0,1]/2);
