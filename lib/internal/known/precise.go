package known

import (
	"math"
	"math/big"
	"math/cmplx"
)

// bits is the precision of a precise number. The residue conditions that are drawn can lose half of it.
const bits = 1536

// A precise number is a complex one in multiple precision. It is never changed in place.
type precise struct{ re, im *big.Float }

func blank() *big.Float { return new(big.Float).SetPrec(bits) }

func exactly(z complex128) precise {
	return precise{blank().SetFloat64(real(z)), blank().SetFloat64(imag(z))}
}

// exponential returns exp(s) to a few roundings of float64, for s of any size.
func exponential(s complex128) precise {
	const stride = 512 // its exponential lies well inside float64
	product := exactly(1)
	for math.Abs(real(s)) > stride {
		step := complex(math.Copysign(stride, real(s)), 0)
		product, s = product.times(exactly(cmplx.Exp(step))), s-step
	}
	return product.times(exactly(cmplx.Exp(s)))
}

func (a precise) plus(b precise) precise {
	return precise{blank().Add(a.re, b.re), blank().Add(a.im, b.im)}
}

func (a precise) minus(b precise) precise {
	return precise{blank().Sub(a.re, b.re), blank().Sub(a.im, b.im)}
}

func (a precise) times(b precise) precise {
	re, im := blank().Mul(a.re, b.re), blank().Mul(a.re, b.im)
	return precise{re.Sub(re, blank().Mul(a.im, b.im)), im.Add(im, blank().Mul(a.im, b.re))}
}

// norm returns |a|².
func (a precise) norm() *big.Float {
	return blank().Add(blank().Mul(a.re, a.re), blank().Mul(a.im, a.im))
}

func (a precise) inverse() precise {
	norm := a.norm()
	return precise{blank().Quo(a.re, norm), blank().Quo(blank().Neg(a.im), norm)}
}

func (a precise) rounded() complex128 {
	re, _ := a.re.Float64()
	im, _ := a.im.Float64()
	return complex(re, im)
}

// eliminate solves a regular system, given by its rows with the right-hand sides at their ends.
// It returns the solutions side by side.
func eliminate(rows [][]precise) [][]precise {
	n := len(rows)
	for k := range n {
		for i := k + 1; i < n; i++ {
			if rows[i][k].norm().Cmp(rows[k][k].norm()) > 0 {
				rows[i], rows[k] = rows[k], rows[i]
			}
		}
		inverse := rows[k][k].inverse()
		for j := k + 1; j < len(rows[k]); j++ {
			rows[k][j] = rows[k][j].times(inverse)
		}
		for i := k + 1; i < n; i++ {
			if rows[i][k].norm().Sign() == 0 {
				continue
			}
			for j := k + 1; j < len(rows[i]); j++ {
				rows[i][j] = rows[i][j].minus(rows[i][k].times(rows[k][j]))
			}
		}
	}
	solutions := make([][]precise, n)
	for k := n - 1; k >= 0; k-- {
		solutions[k] = rows[k][n:]
		for j := k + 1; j < n; j++ {
			for r, x := range solutions[j] {
				solutions[k][r] = solutions[k][r].minus(rows[k][j].times(x))
			}
		}
	}
	return solutions
}
