package wave

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// The eigenvalues are the zeros of a(k) in the upper half-plane. The winding number of a around a box counts them,
// Newton's method finds them, and a box in which it fails is halved. No matrix eigenproblem is formed: it would be
// dense, complex and of some thousand rows, and would still leave the eigenvalues near the real axis in doubt.

const (
	// nearAxis is the distance from the real axis, relative to the height of the data, within which an eigenvalue of a
	// focusing equation counts as lying on it. Beside it |r| is the reciprocal of that, and rounding grows like |r|².
	nearAxis = 1e-7
	// halfBound is the least eigenvalue of KdV, relative to the greatest |k|, that
	// rounding can tell from the threshold k = 0.
	halfBound = 2e-14
	// coincident is the relative distance within which two eigenvalues cannot be told from a double one.
	coincident = 1e-7
	// newtonSteps is enough to close in on a pair of eigenvalues at that distance.
	newtonSteps = 50
)

// An onContour error says that a(k) vanishes, as far as can be told, on the boundary of a box.
type onContour complex128

func (k onContour) Error() string { return fmt.Sprintf("a(k) vanishes near k = %.6g", complex128(k)) }

// errNearAxis says that a(k) nearly vanishes at a real k. It shows k to a few digits of the given scale.
func errNearAxis(k, scale float64) error {
	unit := math.Pow(10, math.Floor(math.Log10(scale))-4)
	return fmt.Errorf("an eigenvalue lies on or too near the real axis, at k = %.5g, where the reflection coefficient is huge; "+
		"a slight change of the data moves it away", math.Round(k/unit)*unit+0)
}

// A box is a rectangle, by its lower left and upper right corners.
type box struct{ low, high complex128 }

func (b box) holds(k complex128) bool {
	return real(k) >= real(b.low) && real(k) < real(b.high) && imag(k) >= imag(b.low) && imag(k) < imag(b.high)
}

// A finder collects the eigenvalues of an operator.
type finder struct {
	*operator
	ctx    context.Context
	whole  box
	finest float64 // the shortest step along a boundary
	stride float64 // the longest along the real axis, within which a(k) cannot wind and come back unseen
	found  []complex128
}

// eigenvalues returns the eigenvalues of a profile, in falling order of their imaginary parts.
func (o *operator) eigenvalues(ctx context.Context, p profile) ([]complex128, error) {
	f := finder{operator: o, ctx: ctx, stride: resolvingPanel / (p.to - p.from)}
	switch top := 1.1 * o.ceiling(p); {
	case o.Equation == KdV:
		least := max(halfBound/o.half, 2*p.noise)
		f.whole, f.finest = box{complex(-top, least), complex(0.9*top, top)}, least/64
	case o.focusing():
		f.whole, f.finest = box{complex(p.low, 0), complex(p.high, top)}, nearAxis*p.height
	default:
		return nil, nil
	}
	if imag(f.whole.high) <= imag(f.whole.low) {
		return nil, nil
	}
	count, err := f.count(f.whole)
	if o.Equation == KdV && errors.As(err, new(onContour)) {
		f.whole.low += complex(0, imag(f.whole.low))
		count, err = f.count(f.whole)
	}
	if err == nil {
		err = f.search(f.whole, count)
	}
	if k := new(onContour); errors.As(err, k) {
		return nil, errNearAxis(real(*k), imag(f.whole.high))
	}
	if err == nil && len(f.found) != count {
		err = fmt.Errorf("found %d eigenvalues, but the winding number of a(k) is %d", len(f.found), count)
	}
	slices.SortFunc(f.found, func(a, b complex128) int {
		if math.Abs(imag(a-b)) < coincident*imag(a) {
			return cmp.Compare(real(a), real(b))
		}
		return cmp.Compare(imag(b), imag(a))
	})
	return f.found, err
}

// ceiling returns a bound on the imaginary parts of the eigenvalues. It is also the
// |k| up to which the data reflect strongly.
func (e Equation) ceiling(p profile) float64 {
	if e == KdV {
		return math.Sqrt(p.height)
	}
	return p.height
}

// count returns the winding number of a around a box.
func (f *finder) count(b box) (int, error) {
	const stations = 4 // on each side, to begin with
	corners := [5]complex128{b.low, complex(real(b.high), imag(b.low)), b.high, complex(real(b.low), imag(b.high)), b.low}
	total, last := 0.0, f.wronskian(b.low)
	for i, corner := range corners[:4] {
		for j := 1.0; j <= stations; j++ {
			next := f.wronskian(corner + (corners[i+1]-corner)*complex(j/stations, 0))
			turn, err := f.turn(last, next)
			if err != nil {
				return 0, err
			}
			total, last = total+turn, next
		}
	}
	return int(math.Round(total / (2 * math.Pi))), nil
}

// turn returns the change in the argument of a along a segment. The segment is halved until the logarithmic
// derivatives at its ends agree with each other and with the change. A zero nearby upsets that. But from afar a
// soliton's factor (k − z)/(k − conj z) looks like 1, so a segment must also be short beside its height.
func (f *finder) turn(a, b wronskian) (float64, error) {
	step := b.k - a.k
	first, second := a.slope/a.value*step, b.slope/b.value*step
	predicted := (first + second) / 2
	miss := cmplx.Log(b.value/a.value) + b.log - a.log - predicted
	miss = complex(real(miss), math.Remainder(imag(miss), 2*math.Pi))
	switch {
	case cmplx.Abs(first-second) < 1 && cmplx.Abs(miss) < 0.2 && math.Abs(real(step)) < max(f.stride, 4*imag(a.k)):
		return imag(predicted + miss), nil
	case cmplx.Abs(step) < f.finest:
		return 0, onContour(a.k + step/2)
	case f.ctx.Err() != nil:
		return 0, f.ctx.Err()
	}
	middle := f.wronskian(a.k + step/2)
	before, err := f.turn(a, middle)
	if err != nil {
		return 0, err
	}
	after, err := f.turn(middle, b)
	return before + after, err
}

// search finds the eigenvalues in a box, given their number.
func (f *finder) search(b box, count int) error {
	diagonal := b.high - b.low
	for {
		known := 0
		for _, k := range f.found {
			if b.holds(k) {
				known++
			}
		}
		if known >= count {
			return nil
		}
		k, ok := f.newton(b.low + complex(0.51*real(diagonal), 0.47*imag(diagonal)))
		if !ok {
			break
		}
		if err := f.add(k); err != nil {
			return err
		}
	}
	if cmplx.Abs(diagonal) < 100*coincident*cmplx.Abs(b.low) {
		return errDouble(b.low)
	}
	var err error
	for _, share := range [...]float64{0.463, 0.571, 0.389} { // off the lines of symmetry, and off an eigenvalue
		first, second := b, b
		if cut := b.low + complex(share, 0)*diagonal; real(diagonal) > imag(diagonal) {
			first.high, second.low = complex(real(cut), imag(b.high)), complex(real(cut), imag(b.low))
		} else {
			first.high, second.low = complex(real(b.high), imag(cut)), complex(real(b.low), imag(cut))
		}
		var inSecond int
		if inSecond, err = f.count(second); err == nil {
			if err := f.search(second, inSecond); err != nil {
				return err
			}
			return f.search(first, count-inSecond)
		}
	}
	if k := new(onContour); errors.As(err, k) && imag(*k) > imag(f.whole.low) {
		return errDouble(complex128(*k))
	}
	return err
}

func errDouble(k complex128) error {
	return fmt.Errorf("two eigenvalues coincide, or are too close to tell apart, at k = %.6g; a slight change of the data separates them", k)
}

func (f *finder) add(k complex128) error {
	if f.Equation == KdV || f.real() && math.Abs(real(k)) < coincident/100*imag(k) {
		k = complex(0, imag(k))
	}
	if slices.ContainsFunc(f.found, func(other complex128) bool { return cmplx.Abs(k-other) < coincident*imag(k) }) {
		return errDouble(k)
	}
	f.found = append(f.found, k)
	return f.ctx.Err()
}

// newton returns a zero of a that is not yet found. It divides a by the Blaschke factors of those that are.
func (f *finder) newton(k complex128) (complex128, bool) {
	last, outside := math.Inf(1), 0
	for range newtonSteps {
		w := f.wronskian(k)
		if w.value == 0 {
			return k, true
		}
		rate := w.slope / w.value
		for _, known := range f.found {
			rate -= 1/(k-known) - 1/(k-cmplx.Conj(known))
		}
		step := -1 / rate
		length := cmplx.Abs(step)
		if settled := max(coincident/100*imag(k), 1e-15/f.half); length < settled && (length > last/4 || length < 1e-6*settled) {
			return k + step, f.whole.holds(k + step)
		}
		if !f.whole.holds(k + step) {
			if outside++; outside > 4 || !finite(step) {
				return 0, false
			}
			for !f.whole.holds(k + step) {
				step /= 2
			}
		}
		k, last = k+step, length
	}
	return 0, false
}

// polish returns the eigenvalue that is within rounding or so of k.
func (o *operator) polish(k complex128) complex128 {
	w := o.wronskian(k)
	if next := k - w.value/w.slope; real(k) != 0 {
		return next
	}
	return k - complex(0, imag(w.value/w.slope))
}
