package gfunction

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/laurent"
)

// A star is a contour of rays from one centre. Its phase is a function of z − centre.
type star struct {
	centre complex128
	rays   []ray
}

// A ray runs outward from the centre.
type ray struct {
	direction complex128
	jump      expFunc
}

// stokesData are the phase and the multipliers that the jumps of a star are made of: crossing valley k,
// ψₖ₊₁ = ψₖ₋₁ + sₖψₖ. So the jump in an even valley is [1 s·exp(2θ); 0 1], and in an odd one [1 0; s·exp(−2θ) 1].
type stokesData struct {
	phase
	multipliers []complex128
	directions  []complex128 // of the ray in each valley; 0 if it has none
	radius      float64      // of the circle on which the phase was fitted
	largest     float64      // of 2θ there

	w         wronskians
	doubts    [][]float64 // the relative rounding in each Wronskian
	cancelled bool        // one of them is zero only to rounding
}

// logEntry returns the logarithm of the one entry of a jump that is not that of I, and which entry that is.
// The entry is first if the jump is I, and second if it has another form.
func logEntry(jump expFunc, z complex128) (log complex128, entry int) {
	a, s := jump(z)
	for i := range 2 {
		if !(geom.Abs(a.At(i, i)*cmplx.Exp(s.At(i, i))-1) <= 4*epsilon) {
			return 0, second
		}
	}
	switch {
	case a.At(0, 1) == 0 && a.At(1, 0) == 0:
		return 0, first
	case a.At(1, 0) == 0:
		return cmplx.Log(a.At(0, 1)) + s.At(0, 1), upper
	case a.At(0, 1) == 0:
		return cmplx.Log(a.At(1, 0)) + s.At(1, 0), lower
	}
	return 0, second
}

const (
	phasePoints = 16 // on a circle
	phaseDegree = 8  // the highest that is recognised
	widening    = 8  // from one circle to the next: a term that was below rounding stays below π
)

// fitPhase finds the polynomial of which an entry of a jump is the exponential, from its values on wider and wider circles.
func (d *stokesData) fitPhase(jump expFunc, centre complex128) bool {
	origin, entry := logEntry(jump, centre)
	// fit reports whether the entry is in range on a circle, and whether its logarithm is a polynomial there.
	fit := func(radius float64) (inRange, smooth bool) {
		var values [phasePoints]complex128
		largest := 1 + geom.Abs(origin)
		for j := range values {
			z := cmplx.Rect(radius, 2*math.Pi*float64(j)/phasePoints)
			log, e := logEntry(jump, centre+z)
			if a, _ := jump(centre + z); e != entry || !geom.Finite(log) || geom.Abs(a.At(entry/2, entry%2)) < math.Exp(leastLevel) {
				return false, false
			}
			value, predicted := geom.Scale(float64(3-2*entry), log-origin), 2*d.at(z)
			values[j] = value + complex(0, 2*math.Pi*math.Round(imag(predicted-value)/(2*math.Pi)))
			largest = max(largest, geom.Abs(values[j])*(1+geom.Abs(centre)/radius))
		}
		var slope phase
		for k := 1; k < phasePoints; k++ {
			var c complex128
			for j, v := range values {
				c += v * geom.Direction(-2*math.Pi*float64(j*k%phasePoints)/phasePoints)
			}
			if c /= phasePoints; geom.Abs(c) <= 4*epsilon*largest {
				c = 0
			} else if k > phaseDegree && geom.Abs(c) > 64*epsilon*largest {
				return true, false
			}
			if k <= phaseDegree {
				slope = append(slope, geom.Scale(float64(k)/2*math.Pow(radius, -float64(k)), c))
			}
		}
		for len(slope) > 0 && geom.Abs(slope.lead())*math.Pow(radius, float64(len(slope))) <= 64*epsilon*largest {
			slope = slope[:len(slope)-1]
		}
		d.phase, d.radius, d.largest = slope, radius, largest
		return true, true
	}
	for radius, factor := max(1e-8, 1e-3*geom.Abs(centre)), float64(widening); factor > 1.1 && radius < 1e12 && d.largest < 1e15; {
		switch inRange, smooth := fit(radius); {
		case !inRange && d.radius > 0:
			factor = math.Sqrt(factor)
		case !smooth:
			return false
		case len(d.phase) > 1 && radius > d.span():
			fit(d.span())
			return len(d.phase) > 1
		}
		radius = d.radius * factor
	}
	return len(d.phase) > 1
}

// span returns the radius of the circle on which a phase is best fitted: it holds the saddle points,
// and the leading term has grown enough for a jump to be negligible.
func (p phase) span() float64 {
	degree := float64(len(p))
	return max(1.5*rootRadius(p), math.Pow(-negligible*degree/(2*geom.Abs(p.lead())), 1/degree))
}

// doubt bounds the error of the fitted 2θ within a distance of the centre.
func (d *stokesData) doubt(distance float64) float64 {
	share := distance / d.radius
	return epsilon * d.largest * max(share, math.Pow(share, float64(len(d.phase))))
}

// read returns the Stokes data of a star, or nil if its jumps are not of that form near the centre.
func (s *star) read() *stokesData {
	d := new(stokesData)
	for _, r := range s.rays {
		switch _, entry := logEntry(r.jump, s.centre); {
		case entry == second:
			return nil
		case entry != first && d.phase == nil && !d.fitPhase(r.jump, s.centre):
			return nil
		}
	}
	if d.phase == nil {
		return nil
	}
	d.multipliers, d.directions = make([]complex128, d.valleys()), make([]complex128, d.valleys())
	for _, r := range s.rays {
		if _, entry := logEntry(r.jump, s.centre); entry != first {
			k := int(math.Round(d.valley(cmplx.Phase(r.direction)))) % d.valleys()
			if entry != upper+k%2 || d.directions[k] != 0 {
				return nil
			}
			a, exponents := r.jump(s.centre)
			d.multipliers[k], d.directions[k] = a.At(entry/2, entry%2)*cmplx.Exp(exponents.At(entry/2, entry%2)), r.direction
			if size := geom.Abs(d.multipliers[k]); !(size > 1e-300 && size < 1e300) {
				return nil
			}
		}
	}
	if !d.findWronskians() {
		return nil
	}
	return d
}

// findWronskians reports false unless the multipliers lead once around the centre and back to the start.
func (d *stokesData) findWronskians() bool {
	n := d.valleys()
	type estimate struct {
		value complex128
		terms float64 // the sum of the sizes of what has been added up
	}
	onward := make([][]estimate, n)
	for i := range n {
		onward[i] = make([]estimate, n)
		before, now := estimate{}, estimate{complex(sheet(i), 0), 1}
		for j := i + 1; j <= i+n; j++ {
			onward[i][j%n] = now
			s := d.multipliers[j%n]
			before, now = now, estimate{before.value + s*now.value, before.terms + geom.Abs(s)*now.terms}
		}
	}
	d.w, d.doubts = make(wronskians, n), make([][]float64, n)
	for i := range n {
		d.w[i], d.doubts[i] = make([]complex128, n), make([]float64, n)
		for j := range n {
			best, back := onward[i][j], onward[j][i]
			if i == j {
				back = estimate{}
			}
			misfit := geom.Abs(best.value + back.value)
			if !(misfit <= 1e-13*(best.terms+back.terms)) {
				return false
			}
			// A misfit beyond rounding is in doubt too.
			misfit = max(0, misfit-4*epsilon*(best.terms+back.terms))
			if back.terms < best.terms || back.terms == best.terms && j < i {
				best = estimate{-back.value, back.terms}
			}
			if size := geom.Abs(best.value); size > 4*epsilon*best.terms {
				d.w[i][j], d.doubts[i][j] = cmplx.Log(best.value), (epsilon*best.terms+misfit)/size
			} else {
				d.w[i][j], d.cancelled = complex(math.Inf(-1), 0), d.cancelled || best.terms > 0
			}
		}
	}
	return true
}

// describes reports whether the data give the jumps of a star on its rays, out to where they underflow,
// and whether they overflow on the way.
func (d *stokesData) describes(s *star, reach float64) (agree, overflow bool) {
	const spacing = 1.02 // as close as a posed ray is scanned
	for _, r := range s.rays {
		k := slices.Index(d.directions, r.direction)
		for distance := 1e-3 * reach; ; distance *= spacing {
			z := geom.Scale(distance, r.direction)
			log, entry := logEntry(r.jump, s.centre+z)
			if k < 0 { // it is I at the centre, and must stay so
				if entry != first && (entry != second || distance < d.radius) && geom.Finite(log) {
					return false, false
				} else if distance > 10*reach {
					break
				}
				continue
			}
			want := cmplx.Log(d.multipliers[k]) + geom.Scale(2*sheet(k), d.at(z))
			miss := complex(real(log-want), math.Remainder(imag(log-want), 2*math.Pi))
			switch {
			case entry == upper+k%2 && geom.Abs(miss) <= 32*(d.doubt(distance)+epsilon*(1+geom.Abs(want)+geom.Abs(s.centre)*geom.Abs(laurent.Horner(d.phase, z)))):
			case real(want) > -leastLevel || 2*sheet(k)*real(d.at(z)) > -leastLevel:
				overflow = true
			case real(want) > leastLevel && 2*sheet(k)*real(d.at(z)) > leastLevel, entry != first && real(log) > real(want)+1 && real(log) > leastLevel:
				return false, false
			}
			if distance > 2*reach && real(want) < leastLevel || distance > 1e6*reach {
				break
			}
		}
	}
	return true, overflow
}

// face returns the valley of the last ray that one crosses, going anticlockwise, before a point.
// Between that ray and the next, the columns of Φ·exp(θσ₃) are the ψ of that valley and of the one after.
func (d *stokesData) face(z complex128) (valley int) {
	least := math.Inf(1)
	for k, direction := range d.directions {
		if angle := math.Mod(cmplx.Phase(z*cmplx.Conj(direction))+2*math.Pi, 2*math.Pi); direction != 0 && angle < least {
			valley, least = k, angle
		}
	}
	return valley
}
