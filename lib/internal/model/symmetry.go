package model

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A vector problem is solved through the matrix problem. At isolated parameters that has no
// solution, since a row that vanishes at infinity can be added to any other. Such a row is not
// symmetric. So the problem gets a border: one more column f, with poles at a point a and at ωa,
// whose residues make f(b) a component of Φ(ωa) − Φ(a)·S. In exchange, Φ has a pole at b whose
// residue is a multiple of f(b). The symmetric solution has f(b) = 0, so it solves the bordered
// problem too, and there it is the only one.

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

func (y *Symmetry) check() error {
	if rows, cols := y.S.Dims(); rows != cols || rows == 0 || !y.S.IsFinite() || !y.S.Inv().IsFinite() {
		return errors.New("the matrix of a symmetry must be square and invertible")
	}
	for k, power := 1, y.Omega; k <= mostTurns && geom.Abs(y.Omega-1) > 1e-3; k, power = k+1, power*y.Omega {
		if geom.Abs(power-1) < 1e-13 {
			return nil
		}
	}
	return fmt.Errorf("ω = %s in a symmetry must be a root of unity other than 1, such as −1", geom.Show(y.Omega))
}

// asymmetry checks that the data have the symmetry, and returns ∫‖G(ωz) − S⁻¹·G(z)·S‖ |dz|,
// with a like term for each pole.
func (p *Posed) asymmetry() (float64, error) {
	if p.Symmetry == nil {
		return 0, nil
	}
	s := p.turned(p.Symmetry.S)
	if n, _ := s.Dims(); n != p.order {
		return 0, fmt.Errorf("the matrix of the symmetry is %d×%d, but the jumps are %d×%d", n, n, p.order, p.order)
	}
	if !p.HasLimit() {
		return 0, errors.New("a symmetry condition needs a value at infinity, so it does not go with GrowLike or BehaveLike")
	}
	if value := p.atInfinity(); value.Mul(s).Sub(value).Norm() > 1e-14*value.Norm()*s.Norm() {
		return 0, errors.New("the value at infinity does not have the symmetry: give one that does with Normalise, such as the row (1, 1)")
	}
	sum := 0.0
	for i, r := range p.Residues {
		misfit := p.poleAsymmetry(r, s)
		if !(misfit <= symmetrySlack+8*epsilon*geom.Abs(r.LogScale)) {
			return 0, fmt.Errorf("pole %d, at z = %s: the symmetry asks for a pole at ωz = %s with the matrix ω·S⁻¹·n·S",
				i+1, geom.Show(r.At), geom.Show(p.Symmetry.Omega*r.At))
		}
		sum += misfit * geom.Abs(r.At)
	}
	for i, part := range p.Parts {
		for _, leg := range part.Legs {
			misfit, err := p.legAsymmetry(leg, pad(s, p.size()))
			if sum += misfit; err != nil {
				return 0, p.Blame(i, err)
			}
		}
	}
	return sum, nil
}

// poleAsymmetry returns the relative difference between the image of a pole and the pole that is there.
func (p *Posed) poleAsymmetry(r Residue, s cmat.Matrix) float64 {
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
	for k, n := range r.terms() {
		want := s.Inv().Mul(p.turned(n)).Mul(s).Scale(power)
		if got := p.turned(image.terms()[k]); want.Norm() > 0 || got.Norm() > 0 {
			worst = max(worst, got.Scale(cmplx.Exp(image.LogScale-r.LogScale)).Sub(want).Norm()/want.Norm())
		}
		power *= omega
	}
	return worst
}

func (p *Posed) legAsymmetry(leg Leg, s cmat.Matrix) (float64, error) {
	ts := posedScan[1 : len(posedScan)-1]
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
		misfit, rounding := p.jumpAcross(omega*z, omega*along).Sub(want).Norm(), 4*epsilon*math.Pow(want.Norm(), 3)
		if misfit <= rounding || math.IsInf(misfit, 1) {
			continue
		}
		rounding += p.jumpAcross(z+geom.Scale(16*epsilon*geom.Abs(z), geom.Unit(along)), along).Sub(g).Norm()
		if misfit > symmetrySlack*want.Norm()+rounding {
			return 0, fmt.Errorf("the jump does not have the symmetry: at z = %s, that on the image of the curve differs from S⁻¹·G(z)·S by %.3g",
				geom.Show(z), misfit)
		}
		sum += max(0, misfit-rounding) * geom.Abs(z-leg.At(ts[k]))
	}
	return sum, nil
}

// jumpAcross returns the posed jump at z for a curve that runs in the given direction. It is I off the contour.
func (p *Posed) jumpAcross(z, along complex128) cmat.Matrix {
	var jump Word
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
			jump = Product(jump, p.leaf(i).Power(int(math.Round(real(turn/first)))))
			break
		}
	}
	if len(jump) == 0 {
		return cmat.Identity(p.size())
	}
	return jump.Power(int(math.Round(real(first)))).At(z)
}

// bordered returns the problem with a border for each dimension in which a solution may fail to be symmetric.
func (s *State) bordered() *State {
	if s.Posed.Symmetry == nil || s.unbordered != nil {
		return s
	}
	borders := max(1, s.Posed.order-1)
	size := s.Size + borders
	padded := mapped(func(letter Word) Word {
		return Derived(letter.String(), size, func(args []Word) Func {
			return func(z complex128) cmat.Matrix { return pad(args[0].At(z), size) }
		}, letter)
	})
	next := s.TakeOut(unit(s.Size)) // the parametrix keeps its own size
	next.Size, next.unbordered = size, s
	next.Edges, next.Idle = withJumps(s.Edges, padded), withJumps(s.Idle, padded)
	next.gauges = []Gauge{func(z complex128) Word { return padded(s.gaugeAt(z)) }}
	var points []complex128
	for range borders {
		points = append(points, s.borderPoint(points))
	}
	border := func(poles []Pole, sub *Substitution) ([]Pole, error) {
		poles = slices.Clone(poles)
		for i, p := range poles {
			poles[i] = p.padded(size)
			poles[i].gauge = padded(p.gauge)
		}
		for k, a := range points {
			poles = append(poles, s.borderPoles(a, s.Size+k, size, sub)...)
		}
		return poles, nil
	}
	next.Poles, _ = border(s.Poles, nil)
	next.repole = append(slices.Clip(s.repole), border)
	return next
}

// borderRatio is b/a. A real one keeps b on any line of symmetry that a lies on.
const borderRatio = 1.6180339

// borderPoles returns the three poles of the border in the given column.
func (s *State) borderPoles(a complex128, column, size int, sub *Substitution) []Pole {
	omega, b := s.Posed.Symmetry.Omega, borderRatio*a
	// The symmetry, for the solution that the gauges have left.
	turn := pad(s.Posed.turned(s.Posed.Symmetry.S), s.Size)
	if m := sub.Apply(s.gaugeAt(a)); len(m) > 0 {
		turn = m.At(a).Inv().Mul(turn)
	}
	if m := sub.Apply(s.gaugeAt(omega * a)); len(m) > 0 {
		turn = turn.Mul(m.At(omega * a))
	}
	// Weights with no pattern, so that no row that lacks the symmetry is orthogonal to them.
	weights, own := make([]complex128, s.Size), make([]complex128, size)
	for j := range s.Posed.order {
		weights[j] = complex(math.Cos(2.4*float64((j+1)*(j+column-s.Size))), 0)
	}
	own[column] = 1
	w := cmat.New(s.Size, 1, weights)
	w = w.Scale(complex(1/max(w.Norm(), turn.Mul(w).Norm()), 0))
	f := cmat.New(1, size, own)
	// The phase of the last constant keeps real data off the parameters where the bordered problem is singular.
	return []Pole{
		{At: a, U: block(turn.Mul(w), size, 1), V: f, LogC: cmplx.Log(a - b)},
		{At: omega * a, U: block(w, size, 1), V: f, LogC: cmplx.Log(b - omega*a)},
		{At: b, U: f.Transpose(), V: block(cmat.New(1, s.Size, weights), 1, size), LogC: cmplx.Log(a) + 0.9i},
	}
}

// borderPoint returns a point a of the size of the problem, such that a, ωa and b are well clear of everything.
func (s *State) borderPoint(taken []complex128) complex128 {
	omega := s.Posed.Symmetry.Omega
	var obstacles []geom.Piece
	for _, a := range taken {
		for _, z := range [...]complex128{a, omega * a, borderRatio * a} {
			obstacles = append(obstacles, geom.Segment(z, z+geom.Scale(1e-9, z)))
		}
	}
	inner, outer := math.Inf(1), 0.0
	for _, p := range s.Poles {
		if r := geom.Abs(p.At); r > 0 {
			inner, outer = min(inner, r), max(outer, r)
			obstacles = append(obstacles, geom.Segment(p.At, p.At+geom.Scale(1e-9, p.At)))
		}
	}
	radius := math.Sqrt(inner * outer)
	if outer == 0 {
		if radius = s.Bounds().Size() / 8; radius == 0 {
			radius = 1
		}
	}
	obstacles = append(obstacles, Pieces(s.Edges)...)
	var best complex128
	score := -1.0
	for k := range 8 * 24 {
		// First the imaginary axis, and the radius itself. No point is one that a user would type.
		ring, spoke := k/24, k%24
		a := cmplx.Rect(0.7310586*radius*math.Pow(1.45, float64(ring)), math.Pi/2+float64(spoke)*math.Pi/12)
		clearance := 0.3 // more is no better
		for _, z := range [...]complex128{a, omega * a, borderRatio * a} {
			for _, o := range obstacles {
				_, distance := o.Nearest(z)
				clearance = min(clearance, distance/geom.Abs(z))
			}
		}
		if clearance > 1.2*score {
			best, score = a, clearance
		}
	}
	return best
}
