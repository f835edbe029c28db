package descent

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
)

// tameLoop tames a closed part, which has no ends to hold it. It first looks for the best size
// and place of the loop. What is then left of the hills is tamed between the valleys on the loop.
func (s *search) tameLoop(part move.Part, old move.Survey, patient bool) (fault *move.Fault, waits bool) {
	if old.Peak < hill {
		return nil, false
	}
	unchanged := s.Contour
	if s.resize(part, old.Peak, old.Peak-progress); s.Contour != unchanged {
		return nil, false
	}
	for _, slope := range betweenValleys(part) {
		if fault, waits = s.tame(slope, patient); s.Contour != unchanged {
			break
		}
	}
	return fault, waits
}

// A similarity scales a loop by exp(scale) about its middle, and shifts it by a share of its size.
type similarity struct {
	scale float64
	shift complex128
}

func (m similarity) of(loop []geom.Piece) []geom.Piece {
	var centre complex128
	for _, p := range loop {
		centre += p.A / complex(float64(len(loop)), 0)
	}
	factor := math.Exp(m.scale)
	to := centre + geom.Scale(factor*geom.Abs(loop[0].A-centre), m.shift)
	image := slices.Clone(loop)
	for k, p := range loop {
		image[k].A, image[k].B = to+geom.Scale(factor, p.A-centre), to+geom.Scale(factor, p.B-centre)
	}
	return image
}

// resize scales and shifts a loop to where its peak is lowest, short of any singular point, if that reaches a goal.
func (s *search) resize(part move.Part, peak, goal float64) {
	var singular []complex128
	for len(singular) < maxSingular && s.failures < maxFailures {
		best := lowestImage(part, singular)
		path := best.of(part.Path)
		if part.Jump.Survey(path...).Peak > goal {
			return
		}
		fault := s.take(part, path, peak, fmt.Sprintf("to a loop %.4g times its size", math.Exp(best.scale)))
		if fault == nil || !fault.Isolated {
			return
		}
		singular = append(singular, fault.At)
	}
}

// lowestImage finds the best similarity by a compass search. On circles about one centre,
// the peak is a convex function of the logarithm of the radius, by Hadamard's theorem.
func lowestImage(part move.Part, singular []complex128) (best similarity) {
	const (
		samples   = 12   // on a piece
		stride    = 0.3  // the first step
		widest    = 24   // strides, in search of a size at which the jump is in range
		clearance = 0.02 // of a singular point, as a share of the size
		flat      = 0.1  // the change of level below which a step is too short to matter
		maxSteps  = 200
	)
	peakOf := func(m similarity) (peak float64) {
		loop := m.of(part.Path)
		for _, z := range singular {
			near := func(p geom.Piece) bool { _, d := p.Nearest(z); return d < clearance*geom.Bounds(loop...).Size() }
			if geom.Winding(loop, z) != geom.Winding(part.Path, z) || m != (similarity{}) && slices.ContainsFunc(loop, near) {
				return math.Inf(1)
			}
		}
		for _, p := range loop {
			for k := range samples {
				peak = max(peak, part.Jump.Level(p.At((2*float64(k)+0.3)/samples-1)))
			}
		}
		return peak
	}
	lowest := peakOf(best)
	for k := 1; k <= 2*widest && lowest >= move.Overflow; k++ {
		if m := (similarity{scale: stride * float64((k+1)/2*(k%2*2-1))}); peakOf(m) < lowest {
			best, lowest = m, peakOf(m)
		}
	}
	compass := []similarity{{scale: 1}, {scale: -1}}
	for k := range 8 {
		shift := geom.Direction(float64(k) * math.Pi / 4)
		compass = append(compass, similarity{0, shift}, similarity{0.7, 0.7 * shift}, similarity{-0.7, 0.7 * shift})
	}
	for step, steps := stride, 0; lowest > 0 && steps < maxSteps; steps++ {
		from, change := best, 0.0
		for k, d := range compass {
			m := similarity{from.scale + step*d.scale, from.shift + geom.Scale(step, d.shift)}
			peak := peakOf(m)
			if change = max(change, math.Abs(peak-lowest)); peak < lowest-flat {
				best, lowest = m, peak
			}
			if k == 1 && best != from { // a change of size alone keeps the symmetries
				break
			}
		}
		if best == from {
			if step /= 2; change < flat {
				break
			}
		}
	}
	return best
}

// betweenValleys cuts a closed part at the lowest point of each valley, or on both sides of it if there is only one.
func betweenValleys(part move.Part) (parts []move.Part) {
	const samples = 16 // on a piece
	n := samples * len(part.Path)
	parameter := func(k int) float64 { return 2*float64(k)/samples - 1 }
	levels := make([]float64, n)
	for k := range levels {
		levels[k] = part.Jump.Level(part.Path[k/samples].At(parameter(k % samples)))
	}
	var cuts []int
	for k, level := range levels {
		if level < levels[(k+n-1)%n] && level <= levels[(k+1)%n] {
			cuts = append(cuts, k)
		}
	}
	if len(cuts) == 1 {
		cuts = []int{cuts[0] + n/samples, cuts[0] + n - n/samples}
	} else if len(cuts) > 1 {
		cuts = append(cuts, cuts[0]+n)
	}
	for i := 1; i < len(cuts); i++ {
		slope := move.Part{Jump: part.Jump}
		for k := cuts[i-1]; k < cuts[i]; {
			steps := min(cuts[i]-k, samples-k%samples)
			slope.Path = append(slope.Path, part.Path[k%n/samples].Sub(parameter(k%samples), parameter(k%samples+steps)))
			k += steps
		}
		parts = append(parts, slope)
	}
	return parts
}
