package model

import (
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

func upper(f func(complex128) complex128) Word {
	return Leaf("G", 2, func(z complex128) cmat.Matrix { return cmat.M2(1, f(z), 0, 1) }, Rules{})
}

func TestScanFindsNarrowRidges(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		centre := complex(1.8*r.Float64()-0.9, 0)
		ridge := upper(func(z complex128) complex128 { return cmplx.Exp(-2e5 * (z - centre) * (z - centre)) })
		live, _ := Scan(Edge{Piece: geom.Segment(-1, 1), Jump: ridge, Moved: true}, 1e-15)
		if len(live) != 1 || real(live[0].A) > real(centre)-0.013 || real(live[0].B) < real(centre)+0.013 {
			t.Fatalf("the ridge at %v gave %d stretches", centre, len(live))
		}
	}
}
