package sweep

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func points(g Grid) string {
	var parts []string
	for i := range g.Len() {
		parts = append(parts, g.At(i).String())
	}
	return strings.Join(parts, "; ")
}

func TestReadCSVForms(t *testing.T) {
	const plain = "x,s\n-1.5,1+2i\n2000,0.25\n"
	const want = "x = -1.5, s = (1+2i); x = 2000, s = (0.25+0i)"
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return must(unicode.UTF16(order, mark).NewEncoder().String(plain))
	}
	for name, text := range map[string]string{
		"plain":              plain,
		"byte-order mark":    "\ufeff" + plain,
		"UTF-16":             utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, no mark":    utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"Windows-1252":       "x,s,Gr\xf6\xdfe\r\n\x961.5,1+2i,a\r\n2000\xa0,0.25,b",
		"old Mac":            strings.ReplaceAll(plain, "\n", "\r"),
		"German Excel":       "sep=;\nx;s;\n-1,5;1+2i;\n;;\n2.000,0;0,250;\n",
		"tabs":               "note\tx\ts\n\t-1.5\t1+2i\na, b\t2 000\t0.25\n",
		"quotes":             "\"X\", \"S\", note\n\"-1,5\", \"1 + 2 i\",\"two\nlines\"\n\"2'000\", \",25\"\n",
		"title and comments": "Runs,x,s\n\n# x,s\ns,x\n1+2i,-1.5\n# 0,0\n\n0.25,2000\n",
		"pandas":             ",x,s\n0,-1.5,(1+2j)\n1,2000.0,(0.25+0j)\n",
		"NumPy":              "# x s\n-1.500e+00  (1.0e+00+2.0e+00j)\n 2.000e+03  (2.5e-01+0.0e+00j)\n",
		"other languages":    "x|s\n−15D-1|1 + 2*I\n2.*^3|0.25 + 0.0im\n",
		"full width":         "x,s\n－１．５,1+2i\n２０００,0.25\n",
		"two parts":          "s_im,x,s_re\n2,-1.5,1\n0,2000,0.25\n",
		"no header":          "-1.5,1+2i\n2000,0.25",
		"joined files":       "x,s\n-1.5,1+2i\n\ufeffx,s\n2000,0.25\n",
	} {
		if g, err := ReadCSV(write(t, "p.csv", text), "x", "s"); err != nil || points(g) != want {
			t.Errorf("%s: got %s, %v", name, points(g), err)
		}
	}
}

func TestReadCSVOneColumn(t *testing.T) {
	for text, want := range map[string]string{
		"x\n1,5\n2,125\n":      "x = 1.5; x = 2.125",
		"x\n1.125\n":           "x = 1.125",
		"1.5\n-i\n":            "x = (1.5+0i); x = (0-1i)",
		"x,t\n1,5\n":           "x = 1",
		"X,x\n1,5\n":           "x = 5",
		"x\n\"1,234,567\"\n":   "x = 1.234567e+06",
		"t;x\n1;1.125\n2;.5\n": "x = 1.125; x = 0.5",
	} {
		if g, err := ReadCSV(write(t, "p.csv", text), "x"); err != nil || points(g) != want {
			t.Errorf("%q: got %s, %v, want %s", text, points(g), err, want)
		}
	}
}

func TestReadCSVErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "the file is empty",
		"x,t\n":                         "no rows under the header",
		"y,t\n1,2\n":                    `no row names the columns ["x"]; the first row has ["y" "t"]`,
		"1,5\n2,5\n":                    "no row names the columns",
		"x,x\n1,2\n":                    `two columns are named "x"`,
		"x,t\n1,2\n,3\n":                "p.csv:3: x has no value",
		"x,t\n1,5,2,5\n":                "p.csv:2: the row has 4 fields and the header 2",
		"x,t\n\n1,2\nTotal,2\n":         `p.csv:4: x = "Total" is not a finite number`,
		"x,t\n#DIV/0!,2\n1,2\n":         `x = "#DIV/0!" is not`,
		"x\nNaN\n":                      "is not a finite number",
		"x\n1e999\n":                    "is not a finite number",
		"x\n(5)\n":                      "is not a finite number",
		"x\n1 2\n":                      "is not a finite number",
		"x\n1.5.2026\n":                 "is not a finite number",
		"x,t\n\"1,234\",1\n":            "decimal mark or a thousands separator",
		"x;t\n1.234;1\n":                "decimal mark or a thousands separator",
		"x\n1.234\n0,5\n":               "decimal mark or a thousands separator",
		"x_re,x_im\n1i,2\n":             "is not real",
		"x,note\n1,\"open\n2,b\n3,c\n":  "p.csv:2: a quote is not closed",
		"PK\x03\x04":                    "save the sheet as CSV",
		"\x7fELF\x02\x01\x01\x00abcdef": "not text",
	} {
		_, err := ReadCSV(write(t, "p.csv", text), "x")
		wantError(t, err, want)
	}
}

func FuzzFiles(f *testing.F) {
	for _, text := range []string{sampleText(), sampleText(WithJSONLines()), "# x;s\n1,5;(1+2j)\n"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if g, err := parseParams(data, []string{"x", "s"}); err == nil && g.Len() == 0 {
			t.Error("no points and no error")
		}
		if p, err := parse("", data); err == nil && len(p.ends) != len(p.Rows) {
			t.Error("rows without ends")
		}
	})
}
