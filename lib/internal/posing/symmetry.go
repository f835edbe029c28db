package posing

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// A Symmetry is the condition Φ(ωz) = Φ(z)·S.
type Symmetry struct {
	Omega complex128
	S     cmat.Matrix
}

const (
	// mostTurns is the highest order of a symmetry.
	mostTurns = 24
	// symmetrySlack is the relative misfit of data that counts as their rounding. The estimate covers it.
	symmetrySlack = 1e-9
)

// Check returns an error unless ω is a root of unity and S is invertible.
func (y *Symmetry) Check() error {
	if rows, cols := y.S.Dims(); rows != cols || rows == 0 || !y.S.IsFinite() || !y.S.Inv().IsFinite() {
		return errors.New("the matrix of a symmetry must be square and invertible")
	}
	if y.order() < 2 {
		return fmt.Errorf("ω = %s in a symmetry must be a root of unity other than 1, such as −1", geom.Show(y.Omega))
	}
	return nil
}

// order returns the least power of ω that is 1, or 0 if there is none.
func (y *Symmetry) order() int {
	for k := 1; k <= mostTurns; k++ {
		if geom.Abs(laurent.Power(y.Omega, k)-1) < 1e-13 {
			return k
		}
	}
	return 0
}

// Asymmetry checks that the data have the symmetry, and returns ∫‖G(ωz) − S⁻¹·G(z)·S‖ |dz|,
// with a like term for each pole.
func (p *Problem) Asymmetry() (float64, error) {
	if p.Symmetry == nil {
		return 0, nil
	}
	s := p.Turned(p.Symmetry.S)
	if n, _ := s.Dims(); n != p.Order {
		return 0, fmt.Errorf("the matrix of the symmetry is %d×%d, but the jumps are %d×%d", n, n, p.Order, p.Order)
	}
	if err := p.checkAtInfinity(s); err != nil {
		return 0, err
	}
	sum := 0.0
	for i, r := range p.Residues {
		misfit := p.poleAsymmetry(r, s)
		if !(misfit <= symmetrySlack+8*wide.Epsilon*geom.Abs(r.LogScale)) {
			return 0, fmt.Errorf("pole %d, at z = %s: the symmetry asks for a pole at ωz = %s with the matrix ω·S⁻¹·n·S",
				i+1, geom.Show(r.At), geom.Show(p.Symmetry.Omega*r.At))
		}
		sum += misfit * geom.Abs(r.At)
	}
	for i, part := range p.Parts {
		for _, leg := range part.Legs {
			misfit, err := p.legAsymmetry(leg, entrywise.Pad(s, p.Size()))
			if sum += misfit; err != nil {
				return 0, p.Blame(i, err)
			}
		}
	}
	return sum, nil
}

// checkAtInfinity returns an error unless the leading term of Φ, the value at infinity times diag(z^k), has the symmetry.
func (p *Problem) checkAtInfinity(s cmat.Matrix) error {
	if p.Far != nil {
		return errors.New("a symmetry condition needs a value at infinity, so it does not go with BehaveLike")
	}
	turns, order := slices.Repeat([]complex128{1}, p.Order), p.Symmetry.order()
	for i, k := range p.Powers {
		turns[i] = laurent.Power(p.Symmetry.Omega, (k%order+order)%order)
		for j, other := range p.Powers {
			if other != k && s.At(i, j) != 0 {
				return errors.New("the matrix of the symmetry mixes columns to which GrowLike gives different powers")
			}
		}
	}
	value := p.atInfinity()
	if value.Mul(s.Sub(cmat.Diag(turns...))).Norm() > 1e-14*value.Norm()*s.Norm() {
		return errors.New("the value at infinity does not have the symmetry: give one that does with Normalise, such as the row (1, 1)")
	}
	return nil
}

// poleAsymmetry returns the relative difference between the image of a pole and the pole that is there.
func (p *Problem) poleAsymmetry(r Residue, s cmat.Matrix) float64 {
	omega := p.Symmetry.Omega
	k := slices.IndexFunc(p.Residues, func(q Residue) bool { return geom.Abs(q.At-omega*r.At) <= 1e-14*geom.Abs(r.At) })
	if k < 0 {
		return math.Inf(1)
	}
	image := p.Residues[k]
	if len(image.Higher) != len(r.Higher) {
		return math.Inf(1)
	}
	worst, power := 0.0, omega
	for k, n := range r.Terms() {
		want := s.Inv().Mul(p.Turned(n)).Mul(s).Scale(power)
		if got := p.Turned(image.Terms()[k]); want.Norm() > 0 || got.Norm() > 0 {
			worst = max(worst, got.Scale(cmplx.Exp(image.LogScale-r.LogScale)).Sub(want).Norm()/want.Norm())
		}
		power *= omega
	}
	return worst
}

func (p *Problem) legAsymmetry(leg Leg, s cmat.Matrix) (float64, error) {
	ts := sampling.Close[1 : len(sampling.Close)-1]
	if leg.Ray {
		ts = nil
		for r := 1e-3 / geom.Abs(leg.B); r < 1e4/geom.Abs(leg.B); r *= 1.1 {
			ts = append(ts, (r-1)/(r+1))
		}
	}
	sum, omega, inverse := 0.0, p.Symmetry.Omega, s.Inv()
	for k, t := range ts[1:] {
		z, along := leg.At(t), leg.Velocity(t)
		g := p.jumpAcross(z, along)
		want := inverse.Mul(g).Mul(s)
		// An inverse loses the square of the size of the jump.
		misfit, rounding := p.jumpAcross(omega*z, omega*along).Sub(want).Norm(), 4*wide.Epsilon*math.Pow(want.Norm(), 3)
		if misfit <= rounding || math.IsInf(misfit, 1) {
			continue
		}
		rounding += p.jumpAcross(z+geom.Scale(16*wide.Epsilon*geom.Abs(z), geom.Unit(along)), along).Sub(g).Norm()
		if misfit > symmetrySlack*want.Norm()+rounding {
			return 0, fmt.Errorf("the jump does not have the symmetry: at z = %s, that on the image of the curve differs from S⁻¹·G(z)·S by %.3g",
				geom.Show(z), misfit)
		}
		sum += max(0, misfit-rounding) * geom.Abs(z-leg.At(ts[k]))
	}
	return sum, nil
}

// jumpAcross returns the posed jump at z for a curve that runs in the given direction. It is I off the contour.
func (p *Problem) jumpAcross(z, along complex128) cmat.Matrix {
	var jump words.Word
	var first complex128
	for i, part := range p.Parts {
		for _, leg := range part.Legs {
			t, distance := leg.Nearest(z)
			turn := geom.Unit(leg.Velocity(t) / along)
			if distance > 10*leg.Slack(z) || math.Abs(imag(turn)) > 1e-6 {
				continue
			}
			if leg.Backward {
				turn = -turn
			}
			if first == 0 {
				first = turn
			}
			jump = words.Product(jump, p.Leaf(i).Power(int(math.Round(real(turn/first)))))
			break
		}
	}
	if len(jump) == 0 {
		return cmat.Identity(p.Size())
	}
	return jump.Power(int(math.Round(real(first)))).At(z)
}
