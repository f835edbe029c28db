package wave

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

// write returns a file with some text above four rows. The format takes the row's number, x, Re q and Im q.
func write(t *testing.T, above, format string, encode func(string) []byte) string {
	text := above
	for i := range 4 {
		text += fmt.Sprintf(format+"%.0[1]s\n", fmt.Sprint(i+1), float64(i)-1.5, 0.25*float64(i+1), -0.5*float64(i+1))
	}
	path := filepath.Join(t.TempDir(), "samples.txt")
	if err := os.WriteFile(path, encode(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func plainText(text string) []byte { return []byte(text) }

func windowsText(text string) (data []byte) {
	for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"))) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	return data
}

const (
	twoByCommas   = "%[2]v,%[3]v"
	twoBySpaces   = "%[2]e %[3]e"
	threeByCommas = "%[2]v,%[3]v,%[4]v"
	threeBySpaces = "%[2]e %[3]e %[4]e"
)

func TestHeaders(t *testing.T) {
	for _, c := range []struct {
		format  string
		complex bool
		above   []string
	}{
		{twoByCommas, false, []string{"", "x,q\n", "x,u\n", "x (m),q (V)\n", "x [mm], u(x,0)\n", "x,q\nm,V\n", "x,q\nm,1\n",
			"t/ps,E\n", "x in m,psi0\n", "Run 7\n\nX,Q\n", "# x q\n", "dx,1\nx,y\n"}},
		{twoBySpaces, false, []string{"# x, q\n", "# x (m)  q (m)\n", "% x u\n", "# x and q\n", "x q\n(m) (m)\n", "# initial data\n"}},
		{threeByCommas, true, []string{"", "x,q,q_im\n", "x,q_real,q_imag\n", "x,Re(q),Im(q)\n", "x,re,im\n", "x,Re u,Im u\n",
			"x,qr,qi\n", "x,q (real),q (imag)\n", "x,q,q\n,re,im\n", "x,q,imag\n",
			"x (m),Re[ψ] (V),Im[ψ] (V)\n", "x,q.re,q.im\nm,V,V\n", "x,ReQ,ImQ\n", "x,real part,imaginary part\n"}},
		{threeBySpaces, true, []string{"# x q (real, imag)\n", "# x and q (re, im)\n", "# x, Re q, Im q\n", "# x Re q Im q\n",
			"# a pulse\n", "# x, complex q\n", "# x q complex\n"}},
		{threeByCommas, false, []string{"x,q,weight\n", "x,q,q_err\n", "# x,q,weight\n", "x,q,u\n"}},
		{"%[4]v\t%[2]v\t%[3]v", true, []string{"Im(q)\tx\tRe(q)\n", "# q_im x q_re\n"}},
		{`"%[1]s" %[2]v %[3]v`, false, []string{`"x" "q"` + "\n", "x u\n"}},
		{`%[1]s,%[2]v,%[3]v,%[4]v`, true, []string{`"","x","re","im"` + "\n", ",x,q_re,q_im\n", "x,q_re,q_im\n", "i,x,q,q_im\n"}},
		{"%[2]v;%[3]v%+[4]vi;a note", true, []string{"x;q;remark\n"}},
	} {
		for _, above := range c.above {
			for _, encode := range []func(string) []byte{plainText, windowsText} {
				x, q, err := ReadSamples(write(t, above, c.format, encode))
				want := []complex128{0.25, 0.5, 0.75, 1}
				for i := 0; c.complex && i < len(want); i++ {
					want[i] *= 1 - 2i
				}
				if err != nil || !slices.Equal(x, []float64{-1.5, -0.5, 0.5, 1.5}) || !slices.Equal(q, want) {
					t.Errorf("%q above %q gives %v, %v, %v", above, c.format, x, q, err)
				}
			}
		}
	}
}

func TestDoubtfulHeaders(t *testing.T) {
	for _, c := range []struct{ above, format, want string }{
		{"x,q,phase\n", threeByCommas, `"phase" may be a part of q`},
		{"x,I,Q\n", threeByCommas, `"I" may be a part of q`},
		{"x,q,u_im\n", threeByCommas, `"u_im" may be a part of q`},
		{"x,q_re,other\n", threeByCommas, `"other" may be a part of q`},
		{"x,u,v\n", threeByCommas, "either of u and v"},
		{"x,q,q\n", threeByCommas, "either of the columns"},
		{"x,q\n", threeByCommas, "line 1 gives column 3 no name"},
		{"x,|q|\n", twoByCommas, `line 1 has ["x" "|q|"]`},
		{"x,q_im\n", twoByCommas, `line 1 has ["x" "q_im"]`},
		{"# x and q\n", threeBySpaces, "in doubt"},
		{"# x q\n", threeBySpaces, "in doubt"},
		{"# x q (abs, phase)\n", threeBySpaces, "in doubt"},
		{"# x q (imag, real)\n", threeBySpaces, "in doubt"},
		{"", "%[1]s " + threeBySpaces, "there are 4 of them"},
		{"#N/A,0\n", twoByCommas, `samples.txt:1: x = "#N/A" is not a finite number`},
		{"x (m),u\n-2,NaN\n", twoByCommas, `samples.txt:2: q = "NaN" is not a finite number`},
	} {
		_, _, err := ReadSamples(write(t, c.above, c.format, plainText))
		expectError(t, c.want, err)
	}
}

// BenchmarkLongTable compares a power of two with a prime.
func BenchmarkLongTable(b *testing.B) {
	for _, n := range []int{65536, 65537} {
		x, q := grid(-8, 8, n), make([]complex128, n)
		for i := range x {
			q[i] = complex(gauss(x[i]), 0)
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if _, err := ScatterSamples(KdV, x, q); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
