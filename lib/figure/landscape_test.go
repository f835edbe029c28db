package figure

import (
	"bytes"
	"image/png"
	"io"
	"math/cmplx"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

func TestALandscapeHasItsValleyWhereTheJumpDecays(t *testing.T) {
	jump := func(z complex128) cmat.Matrix { return cmat.M2(1, cmplx.Exp(4000i*z), 0, 1) }
	p := fixture.Single(contour.Segment(-1, 1), jump)
	var file bytes.Buffer
	if err := Landscape(p, jump).Size(10, 6).Encode(&file, "png"); err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	for share, valley := range map[float64]bool{0.25: true, 0.6: false} {
		r, _, b, _ := img.At(img.Bounds().Dx()/3, int(share*float64(img.Bounds().Dy()))).RGBA()
		if b > r != valley || b == r {
			t.Errorf("at %g of the height, red is %d and blue %d", share, r, b)
		}
	}
	if Landscape(p, nil).Encode(io.Discard, "png") == nil {
		t.Error("a nil jump is drawn")
	}
}
