package model

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// Limit returns the limit of the jump at the start of the edge. That is its value there,
// unless the value is not finite or belongs to another branch; then it is the value just inside.
func (e Edge) Limit() cmat.Matrix {
	at := e.Jump.At(e.At(-1))
	speed := geom.Abs(e.Velocity(-1))
	inside := e.Jump.At(e.At(-1 + min(2e-2, max(1e-15, 4e-16*geom.Abs(e.A)/speed))))
	if !inside.IsFinite() { // rounding may have put the singular point there
		inside = e.Jump.At(e.At(-1 + min(5e-2, max(4e-15, 2e-15*geom.Abs(e.A)/speed))))
	}
	if !at.IsFinite() || at.Sub(inside).Norm() > 1e-6*inside.Norm() && inside.IsFinite() {
		return inside
	}
	return at
}

// A Sample is the jump at a point of an edge.
type Sample struct {
	T        float64
	Z        complex128
	G        cmat.Matrix
	Strength float64
}

// A Stretch is the part of an edge between two samples, with the samples on it.
type Stretch struct {
	Edge
	Samples []Sample
}

// Edges returns the edges of some stretches.
func Edges(stretches []Stretch) []Edge {
	edges := make([]Edge, len(stretches))
	for i, s := range stretches {
		edges[i] = s.Edge
	}
	return edges
}

// Heaviest returns the sample with the strongest jump.
func (s Stretch) Heaviest() Sample {
	heaviest := s.Samples[0]
	for _, x := range s.Samples {
		if x.Strength > heaviest.Strength {
			heaviest = x
		}
	}
	return heaviest
}

// Weight returns ∫‖G − I‖ |dz| by the trapezoidal rule, which errs upward on tails.
func (s Stretch) Weight() float64 {
	sum := 0.0
	for k, x := range s.Samples[1:] {
		sum += (x.Strength + s.Samples[k].Strength) / 2 * geom.Abs(x.Z-s.Samples[k].Z)
	}
	return sum
}

func scanPoints(n int) []float64 {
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

// The posed contour is scanned closely, since a narrow feature may sit anywhere on it,
// and more closely still before a whole edge is taken for I.
var movedScan, posedScan, emptyScan = scanPoints(24), scanPoints(200), scanPoints(2000)

// climb looks for a value above the level near a peak b of the samples. A narrow ridge shows
// as a peak of the logarithm, however low. It returns the highest sample and its neighbours.
func climb(a, b, c Sample, level float64, sample func(t float64) Sample) [3]Sample {
	// Rounding has peaks too, but its values keep coming out alike.
	for alike := 0; alike < 2 && b.Strength <= level && c.T-a.T > 1e-7; {
		// A concave logarithm stays below the lines through its samples.
		rise := max(math.Log(b.Strength/a.Strength)*(c.T-b.T)/(b.T-a.T), math.Log(b.Strength/c.Strength)*(b.T-a.T)/(c.T-b.T))
		if math.Log(b.Strength)+rise < math.Log(level) {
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
	return [3]Sample{a, b, c}
}

// Scan divides a finite edge into the stretches where ‖G − I‖ exceeds a level and those where it does not.
func Scan(e Edge, level float64) (live, faint []Stretch) {
	sample := func(t float64) Sample {
		z := e.At(t)
		g := e.Jump.At(z)
		return Sample{t, z, g, Strength(g)}
	}
	strong := func(s Sample) bool { return s.Strength > level }
	var samples []Sample
	scan := func(ts []float64) {
		samples = make([]Sample, len(ts), len(ts)+12)
		for k, t := range ts {
			samples[k] = sample(t)
		}
	}
	if e.Spacing > 0 && e.Length() > 24*e.Spacing {
		scan(scanPoints(int(min(e.Length()/e.Spacing, 4000))))
	} else if e.Moved {
		scan(movedScan)
	} else if scan(posedScan); len(e.Jump.Atoms()) == 1 && !slices.ContainsFunc(samples, func(s Sample) bool { return s.Strength > 0 }) {
		scan(emptyScan)
	}
	for k := len(samples) - 2; k > 0; k-- {
		if a, b, c := samples[k-1], samples[k], samples[k+1]; !strong(b) && b.Strength > 0 && b.Strength >= max(a.Strength, c.Strength) {
			if found := climb(a, b, c, level, sample); strong(found[1]) {
				inner := slices.DeleteFunc(found[:], func(s Sample) bool { return s.T == a.T || s.T == c.T })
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
	stretch := func(from, to int) Stretch {
		s := Stretch{e, samples[from : to+1]}
		s.Piece = e.Sub(samples[from].T, samples[to].T)
		return s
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
				live = append(live, stretch(start, from))
			}
			faint, start = append(faint, stretch(from, to)), to
		}
	}
	if start < len(samples)-1 {
		live = append(live, stretch(start, len(samples)-1))
	}
	return live, faint
}
