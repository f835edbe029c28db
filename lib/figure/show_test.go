package figure

import (
	"bytes"
	"encoding/binary"
	"image/png"
	"math"
	"path/filepath"
	"testing"
)

var diagonal = Lines(Series{X: []float64{0, 1}, Y: []float64{0, 1}}).Size(10, 5)

func TestPNGPrintsAtItsSize(t *testing.T) {
	content := encoded(t, diagonal, "png")
	picture := must(png.Decode(bytes.NewReader(content))) // which checks each chunk's sum
	_, data, found := bytes.Cut(content, []byte("pHYs"))
	if !found {
		t.Fatal("there is no resolution")
	}
	for i, want := range []float64{0.10, 0.05} {
		pixels := []int{picture.Bounds().Dx(), picture.Bounds().Dy()}[i]
		if got := float64(pixels) / float64(binary.BigEndian.Uint32(data[4*i:])); math.Abs(got-want) > 2e-4 || data[8] != 1 {
			t.Errorf("a side has %g m, want %g", got, want)
		}
	}
}

func TestViewerGetsWhatIsSavedOrShown(t *testing.T) {
	dir, want, seen := t.TempDir(), encoded(t, diagonal, "png"), 0
	restore := SetViewer(func(png func() ([]byte, error)) error {
		if bytes.Equal(must(png()), want) {
			seen++
		}
		return nil
	})
	for _, err := range []error{diagonal.Save(filepath.Join(dir, "a.PNG")), diagonal.Save(filepath.Join(dir, "a.svg")), diagonal.Show()} {
		if err != nil {
			t.Error(err)
		}
	}
	if diagonal.Save(filepath.Join(dir, "no", "a.png")) == nil || diagonal.Size(0, 0).Show() == nil {
		t.Error("a failure is not reported")
	}
	if restore(); diagonal.Show() != nil || seen != 3 {
		t.Errorf("the viewer has seen %d figures, want 3", seen)
	}
}
