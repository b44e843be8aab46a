{d-6,
 s,
 s-1,
 s+1,
 s-t,
 t,
 s+t,
 s*t-1}
