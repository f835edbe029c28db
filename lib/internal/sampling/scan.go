package sampling

import (
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/words"
)

// Parameters returns about n irregular parameters, and a few more that close in on the ends.
func Parameters(n int) []float64 {
	ts := []float64{-1, 1}
	for k := 1; k < n; k++ {
		ts = append(ts, -1+2*(float64(k)+0.137*math.Sin(float64(k)))/float64(n))
	}
	for gap := 0.7 / float64(n); gap > 1e-7; gap /= 5 {
		ts = append(ts, -1+gap, 1-gap)
	}
	slices.Sort(ts)
	return ts
}

// climb looks for a value above the threshold near a peak b of the samples. A narrow ridge shows
// as a peak of the logarithm, however low. It returns the highest sample and its neighbours.
func climb(a, b, c Point, threshold float64, sample func(t float64) Point) [3]Point {
	// Rounding has peaks too, but its values keep coming out alike.
	for alike := 0; alike < 2 && b.Strength <= threshold && c.T-a.T > 1e-7; {
		// A concave logarithm stays below the lines through its samples.
		rise := max(math.Log(b.Strength/a.Strength)*(c.T-b.T)/(b.T-a.T), math.Log(b.Strength/c.Strength)*(b.T-a.T)/(c.T-b.T))
		if math.Log(b.Strength)+rise < math.Log(threshold) {
			break
		}
		left, right := sample((a.T+b.T)/2), sample((b.T+c.T)/2)
		if math.Abs(math.Log(max(left.Strength, right.Strength)/b.Strength)) < 2 {
			alike++
		}
		switch {
		case b.Strength >= max(left.Strength, right.Strength):
			a, c = left, right
		case left.Strength > right.Strength:
			b, c = left, b
		default:
			a, b = b, right
		}
	}
	return [3]Point{a, b, c}
}

// A posed contour is scanned closely, since a narrow feature may sit anywhere on it,
// and finely before a whole edge is taken for I. One that a search has drawn is smooth.
var Coarse, Close, Fine = Parameters(24), Parameters(200), Parameters(2000)

// Scan divides a finite piece into the runs of points where the strength of a jump exceeds a
// threshold, and those where it does not. It starts from the given parameters.
func Scan(jump words.Word, p geom.Piece, ts []float64, threshold float64) (live, faint [][]Point) {
	sample := func(t float64) Point {
		z := p.At(t)
		g := jump.At(z)
		return Point{t, z, g, Strength(g)}
	}
	strong := func(s Point) bool { return s.Strength > threshold }
	samples := make([]Point, len(ts), len(ts)+12)
	for k, t := range ts {
		samples[k] = sample(t)
	}
	for k := len(samples) - 2; k > 0; k-- {
		if a, b, c := samples[k-1], samples[k], samples[k+1]; !strong(b) && b.Strength > 0 && b.Strength >= max(a.Strength, c.Strength) {
			if found := climb(a, b, c, threshold, sample); strong(found[1]) {
				inner := slices.DeleteFunc(found[:], func(s Point) bool { return s.T == a.T || s.T == c.T })
				samples = slices.Replace(samples, k, k+1, inner...)
			}
		}
	}
	// Sharpen each border between the two kinds, to a small part of the live stretch.
	for k := 1; k < len(samples); k++ {
		a, b := samples[k-1], samples[k]
		fromEnd := min(1+max(a.T, b.T), 1-min(a.T, b.T))
		if strong(a) != strong(b) && b.T-a.T > max(0.03*min(fromEnd, 0.3), 1e-7) {
			samples = slices.Insert(samples, k, sample((a.T+b.T)/2))
			k--
		}
	}
	start := 0 // of the live stretch under way
	for k := 0; k < len(samples); k++ {
		from := k
		for k < len(samples) && !strong(samples[k]) {
			k++
		}
		// A short gap, such as a zero of G − I, is not worth a cut.
		if to := k - 1; to > from+1 && samples[to].T-samples[from].T > 0.06 {
			if from > start {
				live = append(live, samples[start:from+1])
			}
			faint, start = append(faint, samples[from:to+1]), to
		}
	}
	if start < len(samples)-1 {
		live = append(live, samples[start:])
	}
	return live, faint
}
