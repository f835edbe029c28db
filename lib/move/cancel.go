package move

import (
	"math"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/words"
)

const (
	cancelled  = 1e-12 // the share of its terms that may be left of an entry that cancels
	rounding   = 1e-15 // the share that each multiplication is expected to leave
	swamping   = 1e6   // terms on the diagonal beyond which rounding could hide a real jump
	acrossBox  = 300   // samples, which is as closely as collocation scans a posed curve
	fewSamples = 8     // enough for an identity between analytic functions
)

// Cancels reports whether a jump is I on a piece and around it because of an identity, such as
// the cyclic relation at a junction, and not merely because it is small.
func (c *Contour) Cancels(j Jump, piece geom.Piece) bool {
	_, ok := cancels(core(j.word), piece, fewSamples/2)
	return ok && identical(core(j.word), c.Bounds())
}

// holdsAlong reports whether a word cancels on a piece wherever it is in range, and throughout a box.
func holdsAlong(w words.Word, piece geom.Piece, box geom.Box) bool {
	total := 0
	// Only the last bit may be in range, so the samples close in on the end.
	for share := 1.0; share > 1e-6 && total < fewSamples; share /= 16 {
		_, conclusive := sampleCancellation(w, piece.Sub(1-2*share, 1), 2*fewSamples)
		if total += conclusive; conclusive < 0 {
			return false
		}
	}
	return total > 0 && identical(w, box)
}

// cancels reports whether a word is I along a piece because its letters cancel, and not
// merely because they are small: each entry of the product must vanish relative to the
// terms that it sums. lost bounds the integral of what is left beyond rounding.
func cancels(w words.Word, piece geom.Piece, samples int) (lost float64, ok bool) {
	lost, conclusive := sampleCancellation(w, piece, samples)
	return lost, 2*conclusive > samples
}

// identical reports whether a word that cancels in one place is I throughout a box. If not,
// it is only close to I there, and a later gauge could magnify the difference.
func identical(w words.Word, box geom.Box) bool {
	half := geom.Scale(0.5, box.Max-box.Min)
	for _, d := range [...]complex128{half, complex(real(half), 0), complex(0, imag(half))} {
		if _, conclusive := sampleCancellation(w, geom.Segment(box.Centre()-d, box.Centre()+d), 7); conclusive < 0 {
			return false
		}
	}
	return true
}

// sampleCancellation counts the samples that show the word to be I. The count is −1 if one shows that it is not.
func sampleCancellation(w words.Word, piece geom.Piece, samples int) (lost float64, conclusive int) {
	if len(w) == 0 {
		return 0, samples
	}
	size := w[0].Atom.Size
	for k := range samples {
		product, bound := words.Terms(w, piece.At(2*(float64(k)+0.5+0.2*math.Sin(float64(k+1)))/float64(samples)-1), size)
		if !bound.IsFinite() {
			continue
		}
		defect, largest := product.Sub(cmat.Identity(size)), 0.0
		for i := range size {
			largest = max(largest, real(bound.At(i, i)))
			for j := range size {
				d, terms := geom.Abs(defect.At(i, j)), real(bound.At(i, j))
				if !(d <= cancelled*terms+1e-290) {
					return 0, -1
				}
				lost += max(0, d-rounding*float64(len(w))*terms) * piece.Length() / float64(samples)
			}
		}
		if largest < swamping {
			conclusive++
		}
	}
	return lost, conclusive
}

// density returns the number of samples for a piece of a contour in a box.
func density(piece geom.Piece, box geom.Box) int {
	const fewest = 6
	return fewest + int(acrossBox*min(1, piece.Length()/box.Size()))
}

// core strips a conjugation from a word.
func core(w words.Word) words.Word {
	for n := len(w); n > 1 && w[0].Atom == w[n-1].Atom && w[0].Inverse != w[n-1].Inverse; n -= 2 {
		w = w[1 : n-1]
	}
	return w
}
