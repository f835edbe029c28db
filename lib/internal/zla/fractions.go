package zla

// Fractions computes dst[j] = (weights[j] − scales[j]·r)/(nodes[j] − w) over the indices of dst.
// That is one row of a Cauchy matrix.
func Fractions(dst []complex128, nodes, weights, scales []float64, w, r complex128) {
	n := len(dst)
	nodes, weights, scales = nodes[:n], weights[:n], scales[:n]
	done := fractionsByFours(dst, nodes, weights, scales, w, r)
	x, y := real(w), imag(w)
	for j := done; j < n; j++ {
		dx, a, b := nodes[j]-x, weights[j]-scales[j]*real(r), scales[j]*imag(r)
		inverse := 1 / (dx*dx + y*y)
		dst[j] = complex((a*dx+b*y)*inverse, (a*y-b*dx)*inverse)
	}
}
