package zla

// The plain Go kernels, which define what their assembly twins compute.

func dotGo(x, y []complex128) (sum complex128) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func dot4Go(sums *[4]complex128, x, a, b, c, d []complex128) {
	*sums = [4]complex128{dotGo(x, a), dotGo(x, b), dotGo(x, c), dotGo(x, d)}
}

func squaresGo(x []complex128) (sum float64) {
	for _, v := range x {
		sum += real(v)*real(v) + imag(v)*imag(v)
	}
	return sum
}

func axpyGo(alpha complex128, x, y []complex128) {
	for i, v := range x {
		y[i] += alpha * v
	}
}

func scaleGo(alpha complex128, x, y []complex128) {
	for i, v := range x {
		y[i] = alpha * v
	}
}

// gemmRowsGo computes C += alpha·A·B for at most one tile of rows. The k×n
// matrix B is packed.
func gemmRowsGo(rows, n, k int, alpha complex128, a []complex128, lda int, b, c []complex128, ldc int) {
	for j := 0; j < n; j += 4 {
		for i := range rows {
			var s0, s1, s2, s3 complex128
			strip := b[j*k:]
			for l, v := range a[i*lda:][:k] {
				w := (*[4]complex128)(strip[4*l:])
				s0 += v * w[0]
				s1 += v * w[1]
				s2 += v * w[2]
				s3 += v * w[3]
			}
			axpyGo(alpha, []complex128{s0, s1, s2, s3}[:min(4, n-j)], c[i*ldc+j:])
		}
	}
}

func swapGo(x, y []complex128) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = y[i], v
	}
}
