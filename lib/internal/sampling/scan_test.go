package sampling

import (
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/words"
)

func upper(f func(complex128) complex128) words.Word {
	return words.Leaf("G", 2, func(z complex128) cmat.Matrix { return cmat.M2(1, f(z), 0, 1) }, words.Rules{})
}

func TestScanFindsNarrowRidges(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		centre := complex(1.8*r.Float64()-0.9, 0)
		ridge := upper(func(z complex128) complex128 { return cmplx.Exp(-2e5 * (z - centre) * (z - centre)) })
		live, _ := Scan(ridge, geom.Segment(-1, 1), Coarse, 1e-15)
		if len(live) != 1 || real(live[0][0].Z) > real(centre)-0.013 || real(live[0][len(live[0])-1].Z) < real(centre)+0.013 {
			t.Fatalf("the ridge at %v gave %d stretches", centre, len(live))
		}
	}
}
