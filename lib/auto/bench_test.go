package auto

import (
	"fmt"
	"testing"

	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

func BenchmarkPainleve(b *testing.B) {
	for _, x := range []float64{-10, -100, -1000} {
		b.Run(fmt.Sprint(x), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Solve(fixture.Painleve(1, 2, complex(x, 0)), contour.WithTol(1e-12)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
