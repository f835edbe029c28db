//go:build !amd64 || purego

package zla

func dot(x, y []complex128) complex128 { return dotGo(x, y) }

func dot4(sums *[4]complex128, x, a, b, c, d []complex128) { dot4Go(sums, x, a, b, c, d) }

func squares(x []complex128) float64 { return squaresGo(x) }

func axpy(alpha complex128, x, y []complex128) { axpyGo(alpha, x, y) }

func scale(alpha complex128, x, y []complex128) { scaleGo(alpha, x, y) }

func swap(x, y []complex128) { swapGo(x, y) }

func fractionsByFours([]complex128, []float64, []float64, []float64, complex128, complex128) int {
	return 0
}
