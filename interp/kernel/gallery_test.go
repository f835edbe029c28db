package kernel

import (
	"os"
	"strings"
	"testing"
)

// shows returns a word for each output of a cell but the changes of a bar.
func (c *client) shows(code string) string {
	_, outputs := c.run(code)
	var words []string
	for _, m := range outputs {
		switch {
		case m.kind == "update_display_data":
		case m.Data["image/png"] != "":
			words = append(words, "picture")
		case m.Data["text/html"] != "":
			words = append(words, "table")
		case strings.HasPrefix(m.Data["text/plain"], "[...") || strings.HasPrefix(m.Data["text/plain"], "[#"):
			words = append(words, "bar")
		default:
			words = append(words, strings.TrimSpace(m.Text+m.Data["text/plain"]+m.Ename))
		}
	}
	return strings.Join(words, " ")
}

func TestFiguresShowOnce(t *testing.T) {
	c := start(t)
	c.want(`func line(y float64) rh.Series { return rh.Series{X: []float64{0, 1}, Y: []float64{0, y}} }
		func small(y int) *figure.Figure { return figure.Lines(line(float64(y))).Size(4, 4) }`, "ok", "")
	for code, want := range map[string]string{
		`rh.PlotLines("a.svg", "x", "y", line(1))`:           "picture",
		`for i := range 2 { fmt.Print(i); small(i) }`:        "0 picture 1 picture",
		`for i := range 2 { f := small(i); f }; 7`:           "picture picture 7",
		`f := small(1); f.Save("a.png"); f.Save("a.pdf"); f`: "picture",
		`f := small(1)`:                                              "",
		`image.NewGray(image.Rect(0, 0, 3, 2))`:                      "picture",
		`image.NewUniform(color.Black)`:                              "image of 2000000000 × 2000000000 pixels",
		`f := small(1); for range 52 { f.Show() }; fmt.Print("end")`: "picture note: a cell shows only its first 50 figures end",
	} {
		if got := c.shows(code); got != want {
			t.Errorf("%s shows %q, want %q", code, got, want)
		}
	}
}

func TestSweepShowsItsTableOnce(t *testing.T) {
	c := start(t)
	c.want(`grid, names, gate := sweep.List("x", 1), []string{"y"}, "."
		func f(sweep.Point) ([]complex128, float64, error) {
			for _, err := os.Stat(gate); err != nil; _, err = os.Stat(gate) { time.Sleep(time.Millisecond) }
			return []complex128{1}, 0, nil
		}`, "ok", "")
	for code, want := range map[string]string{
		"sweep.Run(grid, names, f)":                                          "table",
		"table, err := sweep.Run(grid, names, f)\ntable":                     "table",
		"table, err := sweep.Run(grid, names, f)\nlen(table.Rows)":           "table 1",
		"_, err := sweep.Run(grid, names, f, sweep.WithFile(`u.csv`))":       "",
		"_, err := sweep.Run(grid, names, f, sweep.WithWriter(os.Stdout))":   "index,x,y_re...",
		"fmt.Print()\ntable, err := sweep.Run(grid, []string{}, f)\ntable\n": "note: input...",
	} {
		prefix, open := strings.CutSuffix(want, "...")
		if got := strings.TrimSpace(strings.TrimPrefix(c.shows(code), "bar")); got != want && (!open || !strings.HasPrefix(got, prefix)) {
			t.Errorf("%s shows %q, want %q", code, got, want)
		}
	}

	// This sweep ends only once its bar has been seen.
	c.post(c.shell, c.compose(c.Key, "execute_request", object{"code": "gate = `open`; sweep.Run(grid, names, f)"})...)
	for m := <-c.published; !strings.HasSuffix(m.Data["text/plain"], "] 0/1"); {
		m = <-c.published
	}
	must(0, os.Mkdir("open", 0o777))
	last := ""
	for m := <-c.published; m.kind != "execute_result"; m = <-c.published {
		last = m.Data["text/plain"]
	}
	if !strings.HasSuffix(last, "#] 1/1") {
		t.Errorf("the bar ends as %q", last)
	}
}

func TestCellTellsTheErrorBehindItsPanic(t *testing.T) {
	c := start(t)
	_, outputs := c.run(`p := rh.NewProblem()
		p.Add(rh.Line(0, 0), func(z complex128) rh.Matrix { return rh.M2(1, cmplx.Exp(25*(z*z-3)*(z*z-3)), 0, 1) })
		p.GrowLike(100, -100)
		sol, err := rh.Solve(p)
		fmt.Printf("%.10f %v\n", real(sol.Residue().At(0, 1)*sol.Residue().At(1, 0)), err)`)
	if m := outputs[0]; m.Name != "stderr" || !strings.HasPrefix(m.Text, "note: input1:4: rh.Solve failed: ") || !strings.Contains(m.Text, "tend to I") {
		t.Errorf("the outputs are %+v", outputs)
	}
	c.want("1\n\n:time rh.Solve(rh.NewProblem())", "error", "1error: input2:3: the problem has no parts...")
}
