package wave

import (
	"math"
	"math/cmplx"

	"rhp/lib/twofold"

	"rhp/stdlib/rh"
)

// An analytic is a function of k that may be continued off the real axis.
type analytic = func(k complex128) complex128

// A side is the scattering data of waves that come in from one side, which determine q by themselves.
// Those of the other side are the data of the mirror image conj q(−x, −t), which solves the same equation.
type side struct {
	Equation
	mirrored  bool
	plain     bool    // KdV's problem is posed without its symmetry
	trimmed   bool    // the problem is posed with its thinnest lenses open
	origin    float64 // the x from which phases are measured
	pieces    []piece // in rising order of k; r is negligible off them
	stretches []stretch
	doubts    []doubt
	poles     []pole
	tails     *tails // nil unless r has a window
}

// A doubt holds the integrals of the errors of r, and of |1/a|², over an interval about k.
type doubt struct{ k, reflection, transmission float64 }

// A pole is a soliton, with the errors of its eigenvalue and of the logarithm of its norming constant.
type pole struct {
	at, logNorming complex128
	shift, slip    float64
}

// pieceAt returns the piece that holds a real k, or nil.
func (s *side) pieceAt(k float64) *piece {
	for i, p := range s.pieces {
		if k >= p.low && k <= p.high {
			return &s.pieces[i]
		}
	}
	return nil
}

// reflection returns r on or near the real axis.
func (s *side) reflection(k complex128) complex128 {
	if p := s.pieceAt(real(k)); p != nil {
		return p.reflection(k)
	}
	return 0
}

// span returns the interval of k outside which r is negligible.
func (s *side) span() (low, high float64) {
	if s.pieces == nil {
		return 0, 0
	}
	return s.pieces[0].low, s.pieces[len(s.pieces)-1].high
}

// frame returns the place and time as the side sees them.
func (s *side) frame(x, t float64) (twofold.Complex, float64) {
	if s.mirrored {
		x, t = -x, -t
	}
	return twofold.From(complex(x, 0)).Sub(twofold.From(complex(s.origin, 0))), t
}

// rates returns θ′/i along the real axis.
func (s *side) rates(x, t float64) func(k float64) float64 {
	place, time := s.frame(x, t)
	return func(k float64) float64 { return real(s.frequency(complex(k, 0), real(place.Hi), time)) }
}

// greatestPhase returns a bound on |θ| over the contour, or 0 if that has no ends.
func (s *side) greatestPhase(x, t float64) float64 {
	low, high := s.span()
	if math.IsInf(high, 1) {
		return 0
	}
	k := max(-low, high)
	if s.trimmed {
		k = 0
		for _, r := range s.runs(s.rates(x, t)) {
			if r.sense == 0 {
				k = max(k, -r.from, r.to)
			}
		}
	}
	return k * real(s.frequency(complex(k, 0), math.Abs(x), math.Abs(t)))
}

// matrix returns a jump or a residue condition. For the mirror image it exchanges the rows and the columns,
// so that q is read from the solution in the same way for both sides.
func (s *side) matrix(a, b, c, d complex128) rh.Matrix {
	switch {
	case !s.mirrored:
		return rh.M2(a, b, c, d)
	case s.Equation == KdV:
		return rh.M2(d, c, b, a)
	}
	return rh.M2(d, s.sign()*c, s.sign()*b, a)
}

// conjugate returns the continuation of conj f off a piece. For KdV it takes the
// form that keeps the symmetry of Φ exactly.
func (s *side) conjugate(p piece, f analytic, k complex128) complex128 {
	if s.Equation == KdV && p.low == -p.high {
		return f(-k)
	}
	return cmplx.Conj(f(cmplx.Conj(k)))
}

// jump returns the jump of a piece at k, given the phase there.
func (s *side) jump(p piece, k complex128, theta twofold.Complex) rh.Matrix {
	r, conjugate := p.reflection(k), s.sign()*s.conjugate(p, p.reflection, k)
	above, below := conjugate*twofold.Complex{Hi: -theta.Hi, Lo: -theta.Lo}.Exp(), r*theta.Exp()
	if p.transmission == nil {
		return s.matrix(1+r*conjugate, above, below, 1)
	}
	// The two fits leave the determinant a little off 1. A scalar mends that, and leaves the triangular factors alone.
	diagonal := p.transmission(k) * s.conjugate(p, p.transmission, k)
	mend := (3 - diagonal + r*conjugate) / 2
	return s.matrix(mend*diagonal, mend*above, mend*below, mend)
}

// problem poses the inverse problem on the real line.
func (s *side) problem(x, t float64) *rh.Problem { return s.family(x, t)(0) }

// family returns the inverse problems at x plus a small offset, which all have the same contour.
func (s *side) family(x, t float64) func(offset float64) *rh.Problem {
	centre, time := s.frame(x, t)
	drift := func(complex128) complex128 { return 0 }
	if s.tails != nil {
		drift = s.tails.phase(real(centre.Hi), time)
	}
	return func(offset float64) *rh.Problem {
		if s.mirrored {
			offset = -offset
		}
		place := centre.Add(twofold.From(complex(offset, 0)))
		return s.pose(s.rates(x, t), func(k complex128) twofold.Complex {
			return s.phase(k, place, time).Add(twofold.From(drift(k)))
		})
	}
}

// pose returns the inverse problem for a phase θ, whose frequency on the axis is about θ′/i.
func (s *side) pose(frequency func(k float64) float64, phase func(k complex128) twofold.Complex) *rh.Problem {
	p := rh.NewProblem()
	if s.Equation == KdV {
		p.Normalise(rh.Mat([]complex128{1, 1}))
		if s.poles != nil && !s.plain { // the matrix problem then has no solution near their crests
			p.Symmetric(-1, rh.M2(0, 1, 1, 0))
		}
	}
	if s.trimmed {
		s.addTrimmed(p, frequency, phase)
	} else {
		for _, piece := range s.pieces {
			axis := rh.Line(0, 0)
			if !math.IsInf(piece.high, 1) {
				axis = rh.Segment(complex(piece.low, 0), complex(piece.high, 0))
			}
			p.Add(axis, func(k complex128) rh.Matrix { return s.jump(piece, k, phase(k)) })
		}
	}
	for _, pole := range s.poles {
		theta := phase(pole.at).Add(twofold.From(pole.logNorming))
		turn := twofold.Complex{Hi: complex(0, imag(theta.Hi)), Lo: complex(0, imag(theta.Lo))}.Exp()
		if s.Equation == KdV {
			turn = 1i
		}
		level := complex(real(theta.Hi), 0)
		p.AddPoleExp(pole.at, s.matrix(0, 0, turn, 0), level)
		p.AddPoleExp(cmplx.Conj(pole.at), s.matrix(0, -s.sign()*cmplx.Conj(turn), 0, 0), level)
	}
	return p
}

// read returns q from the solution of a side's problem, and the error that the solver leaves in it.
func (s *side) read(sol *rh.Solution) (q complex128, estimate float64, err error) {
	first := sol.Residue()
	if s.Equation != KdV {
		// The bound on one entry samples a residual, and has no room for a weak oscillation that its points alias.
		const aliasing = 2
		entry := real(sol.ResidueErrors().At(0, 1))
		return -2i * first.At(0, 1), 2 * max(entry, min(aliasing*entry, sol.ErrorEstimate())), nil
	}
	// The product of the two entries of Φ is 1 − q/(2k²) + ….
	second, bound, err := sol.BoundedMoment(1)
	if err != nil {
		return cmplx.NaN(), math.Inf(1), err
	}
	q = 2 * (second.At(0, 0) + second.At(0, 1) - first.At(0, 0)*first.At(0, 1))
	return q, 4*bound + 3*first.Norm()*sol.ErrorEstimate(), nil
}

// reread improves a q of KdV, or its estimate, by a second formula: q = −2i·∂R₀/∂x = 2i·∂R₁/∂x for the residue R.
// That costs more than the moment, but is far closer where r reaches to large k, or an eigenvalue lies near 0.
func (s *side) reread(sol *rh.Solution, x, t float64, q complex128, estimate float64) (complex128, float64) {
	// Alone, the derivative needs a margin: it comes from differences, which magnify the rounding at a pole.
	const margin = 4
	// The differences must resolve the fastest wave, however weak it is. In this unit of x they do from the start.
	_, high := s.span()
	unit, family := 1/max(1, min(high, scanFar)), s.family(x, t)
	scaled := func(u float64) *rh.Problem { return family(u * unit) }
	slope, _ := sol.Derivative(scaled, 0) // a missed tolerance shows in its estimate
	if slope == nil {
		return q, estimate
	}
	first, second := slope.Residue().At(0, 0)*complex(0, -2/unit), slope.Residue().At(0, 1)*complex(0, 2/unit)
	bound, apart := 2*slope.ErrorEstimate()/unit, max(cmplx.Abs(q-first), cmplx.Abs(q-second))
	switch alone := margin*bound + cmplx.Abs(first-second); {
	case apart > estimate+alone: // one of the bounds is broken
		return q, apart + alone
	case alone < min(estimate, apart+bound):
		return (first + second) / 2, alone
	case apart+bound < estimate:
		return q, apart + bound
	}
	return q, estimate
}

// columns returns the sizes of the two columns of Φ(k): the one with the poles above the axis, and the Jost solution.
func (s *side) columns(sol *rh.Solution, k complex128) (polar, jost float64) {
	phi := sol.At(k)
	rows, _ := phi.Dims()
	for i := range rows {
		polar, jost = math.Hypot(polar, cmplx.Abs(phi.At(i, 0))), math.Hypot(jost, cmplx.Abs(phi.At(i, 1)))
	}
	if s.mirrored {
		return jost, polar
	}
	return polar, jost
}

// floor returns the least error that those of the fits leave in q, which is that
// where the Jost solutions are of size one.
func (s *side) floor() (sum float64) {
	for _, d := range s.doubts {
		sum += s.weight(d.k) * d.reflection / math.Pi
	}
	return sum
}

// inherited returns the errors that those of the reflection coefficient and of the solitons leave in q. To first order,
// each is multiplied by a squared Jost solution, which is read from Φ, and for KdV differentiated in x.
func (s *side) inherited(sol *rh.Solution, x, t, wavenumber float64) (radiation, solitons float64) {
	const beside = 1e-7 // the relative distance from a pole at which Φ is read
	for _, d := range s.doubts {
		share := d.reflection // for the focusing equations, the Jost solutions are of size one
		if !s.focusing() && d.reflection > 0 {
			polar, jost := s.columns(sol, complex(d.k, 0))
			if p := s.pieceAt(d.k); p == nil || p.transmission == nil {
				polar = jost
			}
			share = d.reflection*max(1, polar*jost) + d.transmission*max(1, jost*jost)/2
		}
		if s.Equation == KdV {
			share *= 2 * (math.Abs(d.k) + wavenumber)
		}
		radiation += share / math.Pi
	}
	place, time := s.frame(x, t)
	for _, p := range s.poles {
		step := beside * imag(p.at)
		polar, jost := s.columns(sol, p.at+complex(0, step))
		density := step * polar * jost // |c|·‖ψ‖², the normalised eigenfunction squared
		weight := 3 * density          // twice, with a margin
		if kappa := imag(p.at); s.Equation == KdV {
			// It is 4cψψ′, and cψ′² is at most κ times the depth of the well below the eigenvalue.
			weight = 4 * math.Sqrt(density*kappa*(max(wavenumber*wavenumber, 2*kappa*kappa)-kappa*kappa))
		}
		slip := p.slip + p.shift*cmplx.Abs(s.frequency(p.at, real(place.Hi), time)) +
			1e-16*math.Abs(real(s.phase(p.at, place, time).Hi))
		solitons += weight * slip
	}
	return radiation, solitons
}
