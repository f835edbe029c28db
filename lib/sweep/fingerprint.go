package sweep

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strconv"
)

// A grid whose values were computed, by math.Exp for example, differs in its
// last bits between processors. Any hash of rounded values would differ too,
// wherever a value lies near a boundary of the rounding. So beside a digest of
// its bits such a grid has a checksum, which moves continuously with its values.

const (
	// rounding is the relative difference that is put down to the processor. It
	// covers the exponential of an argument near 700 that is off in its last bits.
	rounding = 1e-12
	// checksumUnit is far below rounding, and lets the logarithm of any float64 fit an int64.
	checksumUnit = 0x1p-50
	// typedDigits is far from the 16 or 17 that a computed number has.
	typedDigits = 10
)

// spanning marks a grid that was filled in between two ends as exact, if the ends have
// so few digits that they were typed and not computed.
func (g Grid) spanning(from, to complex128) Grid {
	typed := func(z complex128) bool {
		short, err := strconv.ParseComplex(strconv.FormatComplex(z, 'g', typedDigits, 128), 128)
		return err == nil && short == z
	}
	for i := range g.factors {
		g.factors[i].exact = typed(from) && typed(to)
	}
	return g
}

// needsChecksum reports whether another processor may round g differently.
func (g Grid) needsChecksum() bool {
	return slices.ContainsFunc(g.factors, func(f factor) bool { return !f.exact })
}

// digest tells apart grids that differ in any bit.
func (g Grid) digest() string {
	h := sha256.New()
	put := func(a, b uint64) {
		var data [16]byte
		binary.LittleEndian.PutUint64(data[:], a)
		binary.LittleEndian.PutUint64(data[8:], b)
		h.Write(data[:])
	}
	for _, f := range g.factors {
		put(uint64(f.width), uint64(f.len()))
		for _, v := range f.values {
			put(math.Float64bits(real(v)), math.Float64bits(imag(v)))
		}
	}
	return hex.EncodeToString(h.Sum(nil)[:8])
}

// scale returns the size against which value i is rounded. Its neighbours count,
// since a zero in a list may be what is left of a subtraction.
func (f factor) scale(i int) float64 {
	size := 0x1p-1022 // below this, numbers lose digits
	for _, k := range [...]int{i - f.width, i, i + f.width} {
		if 0 <= k && k < len(f.values) {
			size = max(size, math.Abs(real(f.values[k])), math.Abs(imag(f.values[k])))
		}
	}
	return size
}

// checksum adds up the values, each as its ratio to its scale and the logarithm of
// that scale, with fixed random weights from ½ to 1. The sum is in fixed point and
// wraps around, so it has no rounding of its own. It is part of the file format.
func (g Grid) checksum() (sum uint64) {
	weights := rand.NewPCG(1, 1)
	for _, f := range g.factors {
		for i, v := range f.values {
			s := f.scale(i)
			for _, term := range [...]float64{real(v) / s, imag(v) / s, math.Log(s)} {
				bits := weights.Uint64()
				weight := math.Copysign(0.5+float64(bits>>12)*0x1p-53, 0.5-float64(bits&1))
				sum += uint64(int64(math.Round(weight * term / checksumUnit)))
			}
		}
	}
	return sum
}

// slack is how far the roundings of a whole grid add up, as a random walk does.
func (id identity) slack() float64 { return rounding * math.Sqrt(float64(id.points*id.params)) }

// sameGrid reports whether two grids of one size are known to differ by rounding at most.
func (id identity) sameGrid(other identity) bool {
	return id.digest == other.digest ||
		id.hasChecksum && other.hasChecksum && math.Abs(float64(int64(id.checksum-other.checksum)))*checksumUnit <= id.slack()
}

// has reports whether p is a point of g, to a relative slack.
func (g Grid) has(p Point, slack float64) bool {
	index, values := p.Index, p.values
	for _, f := range slices.Backward(g.factors) {
		for k, v := range values[len(values)-f.width:] {
			if i := index%f.len()*f.width + k; !(cmplx.Abs(v-f.values[i]) <= slack*f.scale(i)) {
				return false
			}
		}
		index, values = index/f.len(), values[:len(values)-f.width]
	}
	return true
}
