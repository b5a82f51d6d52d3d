function [x, it] = relaxed(A, B, b, omega, alpha, x, tol, max_iter)
% RELAXED  The MN iteration for A*x - B*abs(x) = b, with each step multiplied by alpha.
[L, U, P, Q] = lu(sparse(A) + omega * speye(length(b)));
r = A * x - B * abs(x) - b;
it = 0;
while norm(r) > tol * norm(b) && it < max_iter
    x = x - alpha * (Q * (U \ (L \ (P * r))));
    r = A * x - B * abs(x) - b;
    it = it + 1;
end
end
