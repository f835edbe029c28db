package wave

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// epsilon is the spacing of float64 at 1.
	epsilon = 0x1p-52
	// spectralRounding is the level of a Fourier transform, relative to its peak, that
	// the rounding of the values stays below.
	spectralRounding = 2e-15
	// floorOverRounding keeps a rare large rounding error out of the band.
	floorOverRounding = 5
	// top is the fraction of the highest frequency above which the coefficients are taken for error.
	top = 0.9
)

// A spectrum is the Fourier series of equally spaced samples.
type spectrum struct {
	from, step   float64
	values       []complex128
	coefficients []complex128 // in the order of the FFT, divided by their number
	// A formula rounds its argument, as in exp(10ix), which moves a value by up to ε·|x·q′|.
	// The most of that is jitter, and rounding is the level that it and the rounding of
	// the values give the coefficients.
	jitter, rounding float64
}

func newSpectrum(from, step float64, values []complex128) spectrum {
	n := float64(len(values))
	s := spectrum{from: from, step: step, values: values}
	s.coefficients = fourier.NewCmplxFFT(len(values)).Coefficients(nil, values)
	for i := range values {
		s.coefficients[i] /= complex(n, 0)
		jitter := epsilon * math.Abs(s.x(i)) * cmplx.Abs(values[i]-values[max(0, i-1)]) / step
		s.jitter, s.rounding = max(s.jitter, jitter), s.rounding+jitter/n
	}
	// Errors of random sign add up to much less than their sum, though rounding is not quite random.
	const cancellation = 8
	s.rounding = max(s.rounding/cancellation, spectralRounding*s.level(0, 1))
	return s
}

func (s spectrum) x(i int) float64 { return s.from + float64(i)*s.step }

func (s spectrum) length() float64 { return s.step * float64(len(s.values)) }

// mode returns the signed number of the i-th coefficient.
func (s spectrum) mode(i int) int {
	if n := len(s.values); i > n/2 {
		return i - n
	}
	return i
}

// coefficient returns that of a signed mode.
func (s spectrum) coefficient(mode int) complex128 {
	return s.coefficients[(mode+len(s.values))%len(s.values)]
}

// k returns the k at which a mode reflects.
func (s spectrum) k(mode int) float64 { return -math.Pi * float64(mode) / s.length() }

// level returns the largest coefficient between two fractions of the highest frequency.
func (s spectrum) level(low, high float64) (level float64) {
	for i, c := range s.coefficients {
		if f := math.Abs(float64(s.mode(i))) / float64(len(s.values)/2); f >= low && f <= high {
			level = max(level, cmplx.Abs(c))
		}
	}
	return level
}

// flat reports whether the coefficients have stopped falling, as those of noise do.
func (s spectrum) flat() bool { return s.level(0.4, 1) < 3*s.level(top, 1) }

// settled reports whether the upper half of the frequencies holds only rounding, or nearly all of them only noise.
func (s spectrum) settled() bool {
	// With fewer samples or in fewer bands, a weak ripple that is aliased can pass for noise.
	const samples, bands = 1 << 12, 18
	if s.level(0.5, 1) <= s.rounding {
		return true
	}
	noise := s.level(top, 1)
	if len(s.values) < samples || !s.flat() || s.level(0.1, 1) > 4*noise {
		return false
	}
	for i := 0.0; i < bands; i++ {
		if s.level(0.1+0.9*i/bands, 0.1+0.9*(i+1)/bands) < noise/8 {
			return false
		}
	}
	return true
}

// filtered returns the samples with each mode multiplied by a gain.
func (s spectrum) filtered(gain func(mode int) float64) []complex128 {
	c := slices.Clone(s.coefficients)
	for i := range c {
		c[i] *= complex(gain(s.mode(i)), 0)
	}
	return fourier.NewCmplxFFT(len(c)).Sequence(nil, c)
}

// largest returns the index of the value of greatest size.
func largest(values []complex128) (index int) {
	size := 0.0
	for i, v := range values {
		if a := cmplx.Abs(v); a > size {
			index, size = i, a
		}
	}
	return index
}

// roughest returns the size of the error that the highest frequencies stand for, and where it is largest.
func (s spectrum) roughest() (size, x float64) {
	highest := s.filtered(func(mode int) float64 {
		if math.Abs(float64(mode)) < top*float64(len(s.values)/2) {
			return 0
		}
		return 1
	})
	i := largest(highest)
	return cmplx.Abs(highest[i]) / math.Sqrt(1-top), s.x(i)
}

// floor returns the level up to which a coefficient may be noise or rounding.
func (s spectrum) floor() float64 { return max(2*s.level(top, 1), floorOverRounding*s.rounding) }

// band returns the least and the greatest mode that stand out of the noise.
func (s spectrum) band() (least, greatest int) {
	floor := s.floor()
	least, greatest = len(s.values), -len(s.values)
	for i, c := range s.coefficients {
		if cmplx.Abs(c) > floor {
			least, greatest = min(least, s.mode(i)), max(greatest, s.mode(i))
		}
	}
	if least > greatest {
		return 0, 0
	}
	return least, greatest
}

// leftOut returns a bound on the sum of the modes outside the band.
func (s spectrum) leftOut() (sum float64) {
	least, greatest := s.band()
	for i, c := range s.coefficients {
		if mode := s.mode(i); mode < least || mode > greatest {
			sum += cmplx.Abs(c)
		}
	}
	return sum
}

// beat returns the distance in k between the outermost peaks.
func (s spectrum) beat() float64 {
	const distinct = 10 // times the floor, above which noise makes no peaks
	size := func(mode int) float64 { return cmplx.Abs(s.coefficient(mode)) }
	floor := distinct * s.floor()
	least, greatest := s.band()
	for least < greatest && (size(least) < floor || size(least) < size(least+1)) {
		least++
	}
	for least < greatest && (size(greatest) < floor || size(greatest) < size(greatest-1)) {
		greatest--
	}
	return s.k(least) - s.k(greatest)
}

// series returns the sum of the modes in the band, as a function. It sums them on a fine grid, and interpolates there.
func (s spectrum) series() func(x float64) complex128 {
	const oversampling, stencil = 16, 20 // points to a wavelength and to a polynomial, which is then right to rounding
	least, greatest := s.band()
	n := 1 << bits.Len(uint(oversampling*max(-least, greatest, stencil)))
	fine := make([]complex128, n)
	for mode := least; mode <= greatest; mode++ {
		fine[(mode+n)%n] = s.coefficient(mode)
	}
	fine = fourier.NewCmplxFFT(n).Sequence(nil, fine)
	weights := [stencil]float64{1} // those of the barycentric formula
	for j := 1; j < stencil; j++ {
		weights[j] = -weights[j-1] * float64(stencil-j) / float64(j)
	}
	from, step := s.from, s.length()/float64(n)
	return func(x float64) complex128 {
		nearest := math.Floor((x - from) / step)
		offset, first := (x-(from+nearest*step))/step+(stencil/2-1), int(nearest)-(stencil/2-1)
		var above complex128
		var below float64
		for j, w := range weights {
			value := fine[(first+j)&(n-1)]
			if offset == float64(j) {
				return value
			}
			w /= offset - float64(j)
			above, below = above+complex(w*real(value), w*imag(value)), below+w
		}
		return complex(real(above)/below, imag(above)/below)
	}
}

// profile describes the function that the samples were taken from.
func (s spectrum) profile(q func(float64) complex128, blemish float64) profile {
	p := profile{q: q, from: s.from, to: s.from + s.length(), beat: s.beat(), blemish: blemish}
	if noise := s.level(top, 1); noise > spectralRounding*s.level(0, 1) {
		p.noise = s.length() * noise
	}
	peak := largest(s.values)
	p.height = cmplx.Abs(s.values[peak])
	for i, v := range s.values {
		share := math.Pow(cmplx.Abs(v)/p.height, 2)
		p.mass, p.centre = p.mass+share, p.centre+share*float64(i)
	}
	p.centre, p.mass = s.from+s.step*p.centre/p.mass, p.mass*s.step*p.height*p.height
	least, greatest := s.band()
	p.low, p.high = s.k(greatest+1), s.k(least-1)
	bends := s.filtered(func(mode int) float64 {
		if mode < least || mode > greatest {
			return 0
		}
		return math.Pow(float64(mode), 4)
	})
	p.landmarks = []float64{s.x(peak), s.x(largest(bends) + 1)}
	return p
}
