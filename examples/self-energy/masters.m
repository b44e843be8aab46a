(* The product of two bubbles, and the sunrise. *)
{kite[1,1,1,1,0] -> Q^(d-4) * (Gamma[3-d/2]*Gamma[d/2-1]^2/((2-d/2)*(d-3)*Gamma[d-3]))^2,
 kite[0,1,1,0,1] -> Q^(d-4) * Q * Gamma[5-d]*Gamma[d/2-1]^3/
   ((4-d)*(3-d)*(3*d/2-4)*(3*d/2-5)*Gamma[3*d/2-5])}
