package colloc

import (
	"fmt"
	"math"

	"rhp/lib/cmat"
)

// BoundedMoment returns M_k as this solution gives it, with a bound on the absolute error of its entries.
// Unlike Moment it holds the value to no tolerance and never solves again, so it suits a caller that
// combines moments and judges the result itself.
func (s *Solution) BoundedMoment(k int) (value cmat.Matrix, bound float64, err error) {
	if k < 0 || k > maxMoment {
		return cmat.Matrix{}, math.Inf(1), fmt.Errorf("there is no moment %d: the order must be from 0 to %d", k, maxMoment)
	}
	return s.boundedMoment(k)
}
