import gavebench

call = "[x, it] = relaxed(A, B, b, omega, alpha, x0, tol, max_iter)"
gavebench.register_octave("relaxed", "relaxed.m", call=call, label="Relaxed MN", parameters={"alpha": 1.5})
