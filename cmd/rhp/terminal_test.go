//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// A console is rhp on a pseudo-terminal.
type console struct {
	t      testing.TB
	cmd    *exec.Cmd
	tty    *os.File
	chunks chan string
	unread string
}

func openConsole(t testing.TB, dir string, args ...string) *console {
	return startConsole(t, rhp(t, dir, args...))
}

func startConsole(t testing.TB, cmd *exec.Cmd) *console {
	c := &console{t: t, cmd: cmd, chunks: make(chan string, 1<<14)}
	var err error
	if c.tty, err = pty.StartWithSize(c.cmd, &pty.Winsize{Rows: 40, Cols: 120}); err != nil {
		t.Skip("no pseudo-terminal: ", err)
	}
	go func() {
		defer close(c.chunks)
		for buffer := make([]byte, 4096); ; {
			n, err := c.tty.Read(buffer)
			if err != nil {
				return
			}
			c.chunks <- string(buffer[:n])
		}
	}()
	return c
}

// await reads up to the end of a text.
func (c *console) await(text string) {
	c.t.Helper()
	for deadline := time.After(time.Minute); ; {
		if _, rest, found := strings.Cut(c.unread, text); found {
			c.unread = rest
			return
		}
		select {
		case chunk, open := <-c.chunks:
			if !open {
				c.t.Fatalf("rhp ended before %q, after %q", text, c.unread)
			}
			c.unread += chunk
		case <-deadline:
			c.t.Fatalf("no %q in %q", text, c.unread)
		}
	}
}

// press types keys and waits for each of the texts in turn.
func (c *console) press(keys string, texts ...string) {
	c.t.Helper()
	if _, err := c.tty.WriteString(keys); err != nil {
		c.t.Fatal(err)
	}
	for _, text := range texts {
		c.await(text)
	}
}

// answer types keys and waits for one line of output and the next prompt.
func (c *console) answer(keys, line string) {
	c.t.Helper()
	c.press(keys, "\n"+line+"\r\n", "> ")
}

// end waits for rhp to exit with a code.
func (c *console) end(code int) {
	c.t.Helper()
	if err := c.cmd.Wait(); c.cmd.ProcessState.ExitCode() != code {
		c.t.Errorf("rhp ended with %v, want code %d", err, code)
	}
	_ = c.tty.Close()
}

const (
	ctrlA, ctrlC, ctrlD, ctrlR = "\x01", "\x03", "\x04", "\x12"
	up, left, backspace        = "\x1b[A", "\x1b[D", "\x7f"
)

func TestEditingAndHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	c := openConsole(t, dir)
	c.await("\n> ")
	c.answer("2*94"+left+backspace+"1"+ctrlA+"1+\r", "29")
	c.answer("func θ(n int) int { // pasted, with tabs\r\tif n > 0 {\r\t\treturn n * 111\r\t}\r\treturn 0\r}\rθ(2)\r", "222")
	c.answer(up+"+1\r", "223")
	c.answer("type pair struct {\r\tx\tint\r\txy\t\tint\r}\rvar q\tpair\rq.x\t= 3\rq\t// pasted\r", "{x:3 xy:0}")
	c.press("pai\t", "pair")
	c.answer("{1, 2}\r", "{x:1 xy:2}")
	c.answer("cmplx.Ab\t(3+4i)\r", "5")
	c.press("m := rh.M2(1, 2, 3, 4)\r", "\n", "> ")
	c.answer("m.Transp\t().De\t()\r", "(-2+0i)")
	c.press("m.In\t\t", "Inv")
	c.press(ctrlC, "^C", "> ")
	c.press("for {\r", "\n. ")
	c.press(ctrlC, "^C", "> ")
	c.press(ctrlD)
	c.end(0)

	c = openConsole(t, dir)
	c.await("\n> ")
	c.press(ctrlR+"return 0\r", "\n", "> ")
	c.answer("θ(4)\r", "444")
	c.press(":q\t\r")
	c.end(0)
}

func TestCtrlCKeepsTheSession(t *testing.T) {
	t.Parallel()
	c := openConsole(t, t.TempDir())
	c.await("\n> ")
	c.answer("x := 6.0; f := func(y float64) float64 { return x * y }; f(2)\r", "12")
	for _, endless := range []string{
		"for {}",
		"var word string; fmt.Scan(&word)",
		"time.Sleep(time.Hour)",
		"type odd int; func (odd) String() string { for {} }; odd(1)",
		"func() { for i := 0; i >= 0; i %= 7 { i++ } }()",
		"p := rh.NewProblem(); p.Add(rh.Segment(-1, 1), func(z complex128) rh.Matrix { for {} }); rh.Solve(p)",
		"p := rh.NewProblem(); p.Add(rh.Circle(0, 1), func(z complex128) rh.Matrix { return rh.M2(3, z, 1/z, 2) }); for { rh.Collocate(p, rh.WithPoints(500)) }",
	} {
		c.press("fmt.Println(1234 + 1); "+endless+"\r", "1235\r\n")
		c.press(ctrlC, "interrupted\r\n> ")
		c.answer("f(7)\r", "42")
	}
	c.press("var word string; fmt.Println(1234 + 1); fmt.Scan(&word); word\r", "1235\r\n")
	c.press("typed\n", `"typed"`, "> ")
	c.press("import \"log\"\r", "\n> ")
	c.press("log.Fatal(1)\r", "exit status 1\r\n> ")
	c.answer("x\r", "6")
	c.press(ctrlD)
	c.end(0)
}

func TestCtrlCDropsABlockOnADumbTerminal(t *testing.T) {
	t.Parallel()
	cmd := rhp(t, t.TempDir())
	cmd.Env = append(cmd.Env, "TERM=dumb")
	c := startConsole(t, cmd)
	c.await("\n> ")
	for range 2 {
		c.press("for {\n", "\n. ")
		c.press("half a line"+ctrlC, "\n> ")
		c.press(ctrlC, "\n> ")
		c.press("6 * 7\n", "42\r\n> ")
	}
	c.press(ctrlD)
	c.end(0)
}

func TestCtrlCStopsAScript(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFiles(t, dir, map[string]string{"loop.go": "package main\nimport \"fmt\"\nfunc main() { fmt.Println(`started`); for {} }"})
	c := openConsole(t, dir, "run", "loop.go")
	c.await("started")
	c.press(ctrlC, "interrupted")
	c.end(130)
}

func TestTourOnATerminal(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	c := openConsole(t, dir)
	c.await("\n> ")
	c.press(":tour\r"+strings.Repeat("\r", 30), "0.2026052154", "end of the tour")
	c.press(":quit\r")
	c.end(0)
	if picture, err := os.ReadFile(filepath.Join(dir, "rhp-tour.png")); err != nil || !strings.HasPrefix(string(picture), "\x89PNG") {
		t.Errorf("no picture: %v", err)
	}
}

// BenchmarkStart measures the time from starting rhp to its first prompt, and
// to the answer to a first line.
func BenchmarkStart(b *testing.B) {
	dir := b.TempDir()
	var prompt, answer time.Duration
	for b.Loop() {
		start := time.Now()
		c := openConsole(b, dir)
		c.await("\n> ")
		prompt += time.Since(start)
		start = time.Now()
		c.answer("rh.M2(1, 2, 3, 4).Det()\r", "(-2+0i)")
		answer += time.Since(start)
		c.press(ctrlD)
		c.end(0)
	}
	b.ReportMetric(prompt.Seconds()*1e3/float64(b.N), "ms/prompt")
	b.ReportMetric(answer.Seconds()*1e3/float64(b.N), "ms/first-line")
}
