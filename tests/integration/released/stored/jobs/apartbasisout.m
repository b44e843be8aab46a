{
{q2*s-1,q6*t-1,q7*s+q7*t-1,q7*q2*t+q7-q2,q7*q6+q7*q2-q6*q2},
{q1*d-6*q1-1,q2*s-1,q7*s+q7*t-1,q7*q2*t+q7-q2},
{q6*t-1,q5*s-q5*t-1,q8*s*t-q8-1,q8*q6-q8*s+q6,q8*q5*t^2-q8*q5+q8*t-q5},
{q6*t-1,q5*s-q5*t-1,q7*s+q7*t-1,2*q7*q5+q7*q6-q5*q6},
{q6*t-1,q2*s-1,q4*s+q4-1,q4*q2+q4-q2,q5*s-q5*t-1,q5*q2-q5*q6+q2*q6,q5*q4*t+q5*q4-q5+q4,q5*q4*q6+q5*q4-q5*q6+q4*q6,q7*s+q7*t-1,q7*q2+q7*q6-q2*q6,q7*q4*t-q7*q4+q7-q4,q7*q4*q6-q7*q4-q7*q6+q4*q6,2*q7*q5+q7*q6-q5*q6},
{q3*s-q3-1,q2*s-1,q2*q3+q2-q3,q7*s+q7*t-1,q7*q3*t+q7*q3+q7-q3,q7*q2*t+q7-q2}
}
