package kernel

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"image/png"
	"io"
	"math"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"

	"rhp/lib/cmat"
)

// The real clients of Jupyter are tried by .ci/jupyter.

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A message is one that the kernel has sent.
type message struct {
	kind, parent string
	Status       string
	Count        int    `json:"execution_count"`
	State        string `json:"execution_state"`
	Name, Text   string
	Ename        string
	Traceback    []string
	Data         map[string]string
	Matches      []string
	Start        int `json:"cursor_start"`
	History      [][]any
	Comm         string             `json:"comm_id"`
	Expressions  map[string]message `json:"user_expressions"`
}

// A client talks to a kernel in this process.
type client struct {
	*testing.T
	connection
	shell, control zmq4.Socket
	published      chan message
	ended          chan error
	sent           int
}

func start(t *testing.T) *client {
	t.Chdir(t.TempDir())
	c := &client{T: t, connection: connection{Transport: "tcp", IP: "127.0.0.1", Scheme: "hmac-sha256", Key: "secret"},
		published: make(chan message, 1<<12), ended: make(chan error, 1)}
	var held []net.Listener
	for _, port := range []*int{&c.Shell, &c.Control, &c.IOPub, &c.Stdin, &c.Heartbeat} {
		held = append(held, must(net.Listen("tcp", c.IP+":0")))
		*port = held[len(held)-1].Addr().(*net.TCPAddr).Port
	}
	if err := os.WriteFile("connection.json", must(json.Marshal(c.connection)), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, l := range held {
		_ = l.Close()
	}
	go func() {
		c.ended <- serve(t.Context(), "connection.json", "test", overseer{interrupted: func() {}, record: func(errand) {}})
		close(c.ended)
	}()
	t.Cleanup(func() {
		if err := <-c.ended; err != nil {
			t.Error(err)
		}
	})
	retry := []zmq4.Option{zmq4.WithDialerRetry(5 * time.Millisecond), zmq4.WithDialerMaxRetries(2000)}
	c.shell, c.control = c.dial(zmq4.NewDealer(t.Context(), retry...), c.Shell), c.dial(zmq4.NewDealer(t.Context(), retry...), c.Control)
	iopub := c.dial(zmq4.NewSub(t.Context(), retry...), c.IOPub)
	go func() {
		for msg, err := iopub.Recv(); err == nil && len(msg.Frames) > 0; msg, err = iopub.Recv() {
			c.published <- c.parse(msg)
		}
	}()
	for len(c.published) == 0 { // until the subscription has arrived
		c.ask(c.shell, "kernel_info_request", nil)
	}
	return c
}

func (c *client) dial(s zmq4.Socket, port int) zmq4.Socket {
	if err := s.Dial(fmt.Sprintf("tcp://%s:%d", c.IP, port)); err != nil {
		c.Fatal(err)
	}
	c.Cleanup(func() { _ = s.Close() })
	return s
}

func signature(key string, parts [][]byte) []byte {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write(slices.Concat(parts...))
	return fmt.Appendf(nil, "%x", mac.Sum(nil))
}

func (c *client) parse(msg zmq4.Msg) (m message) {
	parts := msg.Frames[len(msg.Frames)-4:]
	var own, parent header
	if !bytes.Equal(msg.Frames[len(msg.Frames)-5], signature(c.Key, parts)) ||
		json.Unmarshal(parts[0], &own) != nil || json.Unmarshal(parts[1], &parent) != nil || json.Unmarshal(parts[3], &m) != nil {
		c.Errorf("a bad message: %q", msg.Frames)
	}
	m.kind, m.parent = own.Type, parent.ID
	return m
}

func (c *client) compose(key, kind string, content any) [][]byte {
	c.sent++
	parts := [][]byte{must(json.Marshal(header{ID: fmt.Sprint(c.sent), Type: kind})), []byte("{}"), []byte("{}"), must(json.Marshal(content))}
	return append([][]byte{delimiter, signature(key, parts)}, parts...)
}

func (c *client) post(s zmq4.Socket, frames ...[]byte) {
	if err := s.Send(zmq4.NewMsgFrom(frames...)); err != nil {
		c.Fatal(err)
	}
}

func (c *client) ask(s zmq4.Socket, kind string, content any) message {
	c.post(s, c.compose(c.Key, kind, content)...)
	reply := c.parse(must(s.Recv()))
	if reply.parent != fmt.Sprint(c.sent) || reply.kind != strings.Replace(kind, "request", "reply", 1) {
		c.Fatalf("%s is answered by %+v", kind, reply)
	}
	return reply
}

// run returns the reply to a cell and its outputs.
func (c *client) run(code string) (reply message, outputs []message) {
	reply = c.ask(c.shell, "execute_request", object{"code": code})
	for m := range c.published {
		if m.parent == reply.parent && m.State == "idle" {
			break
		} else if m.parent == reply.parent && m.kind != "status" && m.kind != "execute_input" {
			outputs = append(outputs, m)
		}
	}
	return reply, outputs
}

// want checks the text of a cell's outputs, and returns the last.
func (c *client) want(code, status, text string) (last message) {
	c.Helper()
	reply, outputs := c.run(code)
	got := ""
	for _, last = range outputs {
		got += last.Text + last.Data["text/plain"] + strings.Join(last.Traceback, "\n")
	}
	if prefix, open := strings.CutSuffix(text, "..."); reply.Status != status || got != text && (!open || !strings.HasPrefix(got, prefix)) {
		c.Errorf("%s: status %s, output\n%.500s\nwant %s and\n%.500s", code, reply.Status, got, status, text)
	}
	return last
}

func TestCellsAreThePromptsInputs(t *testing.T) {
	c := start(t)
	c.want("x := 6.0\nfunc f() float64 { return g() * x }\n", "error", "input1:2:27: undefined: g")
	c.want("var x = 6.0\nfunc f() float64 { return g() * x }\nfunc g() float64 { return 7 }", "ok", "")
	if m := c.want("fmt.Print(`first `)\nf()", "ok", "first 42"); m.kind != "execute_result" || m.Count != 3 {
		t.Errorf("the result is %+v", m)
	}
	c.want("// commands\n:type x\ny := `\n:a`\n\n:vars\nx * 1i\nx = 0", "error", "float64\nx  float64 = 6\ny  string = \"\\n:a\"\ninput4:7:5: 1i (untyped...")
	if m := c.want("_ = x * (1/3)", "ok", "warning: ..."); m.Name != "stderr" {
		t.Errorf("the warning is %+v", m)
	}
	c.want("w := bufio.NewWriter(os.Stdout); fmt.Fprint(w, `kept`)", "ok", "")
	c.ask(c.shell, "execute_request", object{"code": "fmt.Print(`unseen`); 1", "silent": true})
	for m := <-c.published; m.State != "idle" || m.parent != fmt.Sprint(c.sent); m = <-c.published {
		if m.kind != "status" {
			t.Errorf("a silent cell gives %+v", m)
		}
	}
	c.want("w.Flush()", "ok", "kept")
	c.want(`fmt.Print(strings.Repeat("ℝ", 1e5))`, "ok", strings.Repeat("ℝ", 1e5))
	c.want("_, err := fmt.Scan(&y); err", "ok", "EOF")
	const putBack = "note: put back x; :keep restores what the input had reached\n"
	c.want("x = 1; panic(`no`)", "error", putBack+"panic: no...")
	c.want("x = 1; os.Exit(3)", "error", putBack+"exit status 3")
	c.want("figure.PhaseOf(func(complex128) complex128 { panic(`drawn`) }, 0, 1+1i)", "error", "error: panic: drawn...")
	c.want(":quit", "ok", "")
	c.want("os.Stdout.Close()", "ok", "")
	c.want("f()", "ok", "42")

	for code, want := range map[string]string{
		"θ := rh.M2(1, 2, 3, 4)\nθ.Transp": "Transpose", "func h() rh.Matrix { panic(1) }\nm := h()\nm.De": "Det", "1\n:ty": "type", "\"cmpl": "",
	} {
		n := len([]rune(code))
		m := c.ask(c.shell, "complete_request", object{"code": code + " + 1", "cursor_pos": n})
		if strings.Join(m.Matches, " ") != want || want != "" && !strings.HasPrefix(want, string([]rune(code)[m.Start:])) {
			t.Errorf("%q completes to %q from %d", code, m.Matches, m.Start)
		}
	}
	for code, want := range map[string]string{"rh.So|lve(p)": "func Solve(", "rh.M2(1, (2), |": "func M2(", "m := rh.Scalar(1)\nm.Det()|": "Det() complex128", "f|": "func f()"} {
		m := c.ask(c.shell, "inspect_request", object{"code": strings.Replace(code, "|", "", 1), "cursor_pos": strings.Index(code, "|")})
		if !strings.Contains(m.Data["text/plain"], want) {
			t.Errorf("%q is described as %q", code, m.Data)
		}
	}
	for code, want := range map[string]string{"for {": "incomplete", ":vars\nx +": "incomplete", "x": "complete", "": "complete"} {
		if m := c.ask(c.shell, "is_complete_request", object{"code": code}); m.Status != want {
			t.Errorf("%q is %s", code, m.Status)
		}
	}
	if m := c.ask(c.shell, "history_request", object{"hist_access_type": "search", "pattern": "x = 1*", "n": 1}); fmt.Sprint(m.History) != "[[1 11 x = 1; os.Exit(3)]]" {
		t.Errorf("the history is %v", m.History)
	}
	c.ask(c.control, "shutdown_request", nil)
	if err := <-c.ended; err != nil {
		t.Error(err)
	}
}

func TestInterruptLosesNothing(t *testing.T) {
	c := start(t)
	c.want("n := 1", "ok", "")
	for _, endless := range []string{
		"n = 2; fmt.Print(`on`); for {}", "for { fmt.Print(`on`) }",
		"figure.PhaseOf(func(complex128) complex128 { fmt.Print(`on`); for {} }, 0, 1+1i)",
	} {
		c.post(c.shell, c.compose(c.Key, "execute_request", object{"code": endless})...)
		running := fmt.Sprint(c.sent)
		c.post(c.shell, c.compose(c.Key, "execute_request", object{"code": "n = 3"})...)
		for m := <-c.published; m.kind != "stream" || m.parent != running; {
			m = <-c.published
		}
		heart := c.dial(zmq4.NewReq(t.Context()), c.Heartbeat)
		if c.post(heart, []byte("ping")); string(must(heart.Recv()).Bytes()) != "ping" {
			t.Error("the heartbeat is no echo")
		}
		c.ask(c.control, "interrupt_request", nil)
		if first, second := c.parse(must(c.shell.Recv())), c.parse(must(c.shell.Recv())); first.Ename != "Interrupt" || second.Status != "aborted" {
			t.Errorf("%s: the replies are %+v and %+v", endless, first, second)
		}
		if _, outputs := c.run("n"); outputs[len(outputs)-1].Data["text/plain"] != "1" {
			t.Errorf("after %s: %+v", endless, outputs)
		}
	}
}

func TestOnlySignedMessagesCount(t *testing.T) {
	c := start(t)
	c.want("n := 0", "ok", "")
	step := object{"code": "n++"}
	once, unsigned, altered := c.compose(c.Key, "execute_request", step), c.compose(c.Key, "execute_request", step), c.compose(c.Key, "execute_request", step)
	unsigned[1], altered[5] = nil, []byte(`{"code":"n--"}`)
	c.post(c.shell, once...)
	must(c.shell.Recv())
	for _, frames := range [][][]byte{once, unsigned, altered, c.compose("wrong", "execute_request", step), once[:4], {[]byte("text")}} {
		c.post(c.shell, frames...)
	}
	c.post(c.control, c.compose("wrong", "shutdown_request", nil)...)
	c.ask(c.control, "kernel_info_request", nil)

	// Peers that say nothing, say nonsense or announce a terabyte cost only their own connection.
	greeting := "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x00NULL" + strings.Repeat("\x00", 48)
	for _, text := range []string{"", strings.Repeat("GET /\n", 20), greeting + "\x06\x00\x00\x01\x00\x00\x00\x00\x00", greeting + "\x04\x08\x05READY\x09x"} {
		network, address := c.address(c.Shell) // apart, since go vet panics on Dial(f())
		conn := must(net.Dial(network, address))
		t.Cleanup(func() { _ = conn.Close() })
		if must(conn.Write([]byte(text))); text != "" {
			_, _ = io.Copy(io.Discard, conn) // until the kernel hangs up
		}
	}
	c.shell = c.dial(zmq4.NewDealer(t.Context()), c.Shell)
	if m := c.ask(c.shell, "execute_request", object{"code": 5}); m.Status != "error" {
		t.Errorf("a malformed request gives %+v", m)
	}
	c.want("n", "ok", "1")
}

func TestConnectionFiles(t *testing.T) {
	const good = `{"transport": "tcp", "ip": "127.0.0.1", "shell_port": 1, "control_port": 2, "iopub_port": 3, "stdin_port": 4, "hb_port": 5, "signature_scheme": "hmac-sha256"}`
	path := filepath.Join(t.TempDir(), "c.json")
	for _, c := range []struct{ old, new, want string }{
		{"", "", "tcp4 127.0.0.1:1"}, {"127.0.0.1", "::1", "tcp [::1]:1"}, {`tcp", "ip": "127.0.0.1`, `ipc", "ip": "k`, "unix k-1"},
		{"127.0.0.1", "", "names no ip"}, {"hb_port", "hb", "five ports"}, {"sha256", "md4", "signature scheme"}, {"tcp", "udp", "transport"}, {"}", "", "no usable"},
	} {
		if err := os.WriteFile(path, []byte(strings.Replace(good, c.old, c.new, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		read, err := readConnection(path)
		network, address := read.address(read.Shell)
		if got := fmt.Sprint(err); err == nil && network+" "+address != c.want || err != nil && !strings.Contains(got, c.want) {
			t.Errorf("with %q: %s %s, error %v, want %s", c.new, network, address, err, c.want)
		}
	}
}

func TestScriptsWriteNoMarkup(t *testing.T) {
	c := start(t)
	m := c.want(`sweep.Run(sweep.Range("<b>", 0, 99, 100), []string{"$y$"}, func(at sweep.Point) ([]complex128, float64, error) {
		return []complex128{1i}, 0, errors.New("</code><script>") }, sweep.WithWriter(io.Discard))`, "ok", "sweep of $y$ over <b>: 100 rows, 100 failed")
	page := m.Data["text/html"]
	if strings.Contains(page, "<b>") || strings.Contains(page, "<script") || !strings.Contains(page, ">$y$</code>") ||
		strings.Count(page, "&lt;script&gt;") != 2*tableEnds || !strings.Contains(page, ">99<") {
		t.Errorf("the table is\n%s", page)
	}
	if m := c.want(`"<b>$x$"`, "ok", `"<b>$x$"`); len(m.Data) != 1 {
		t.Errorf("a string shows as %v", m.Data)
	}
	c.want("var table *sweep.Table; table", "ok", "nil")
	c.want("rh.NewProblem()", "ok", "...")
	c.want("figure.Panels(0)", "error", "error: there must be at least one panel and one column")
	if got, want := typeset(cmat.M2(1e-12-2.5i, 3e100i, complex(math.Inf(-1), 0), 0)),
		`$\displaystyle\begin{pmatrix}1\cdot 10^{-12}-2.5\,\mathrm{i} & 3\cdot 10^{100}\,\mathrm{i} \\ -\infty  & 0\end{pmatrix}$`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestShippedNotebook(t *testing.T) {
	var notebook struct {
		Cells []struct {
			Type   string `json:"cell_type"`
			Source []string
		}
	}
	if err := json.Unmarshal(must(os.ReadFile("../../docs/painleve.ipynb")), &notebook); err != nil {
		t.Fatal(err)
	}
	c, forms, text := start(t), map[string]int{}, ""
	for _, cell := range notebook.Cells {
		if cell.Type != "code" {
			continue
		}
		reply, outputs := c.run(strings.Join(cell.Source, ""))
		for _, m := range outputs {
			for form, data := range m.Data {
				if forms[form]++; form == "image/png" {
					must(png.DecodeConfig(base64.NewDecoder(base64.StdEncoding, strings.NewReader(data))))
				}
			}
			if text += m.Data["text/plain"]; reply.Status != "ok" || m.Name == "stderr" || m.Data != nil && m.Data["text/plain"] == "" {
				t.Errorf("%s gives %+v", cell.Source, m)
			}
		}
	}
	if forms["image/png"] != 3 || forms["text/html"] != 1 || forms["text/latex"] != 1 || !strings.Contains(text, "0.2026052154") {
		t.Errorf("the forms are %v, and the text is\n%s", forms, text)
	}
}

func TestInstall(t *testing.T) {
	data := t.TempDir()
	t.Setenv("JUPYTER_DATA_DIR", data)
	var spec struct{ Argv []string }
	dir, err := Install("", "kernel", "run")
	if err != nil || dir != filepath.Join(data, "kernels", "rhp") || json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "kernel.json"))), &spec) != nil {
		t.Fatal(dir, err)
	}
	if !slices.Equal(spec.Argv[1:], []string{"kernel", "run", "{connection_file}"}) || strings.Contains(spec.Argv[0], "go-build") ||
		must(os.Stat(spec.Argv[0])).Size() != must(os.Stat(must(os.Executable()))).Size() {
		t.Errorf("Jupyter is to run %q", spec.Argv)
	}
}

func TestPlatformDirs(t *testing.T) {
	for name, value := range map[string]string{
		"JUPYTER_DATA_DIR": "", "HOME": "h", "USERPROFILE": "h", "APPDATA": "roaming", "LOCALAPPDATA": "local", "XDG_DATA_HOME": "",
	} {
		t.Setenv(name, value)
	}
	for _, c := range []struct{ system, setting, want string }{
		{"darwin", "Off", "h/Library/Jupyter"}, {"darwin", "1", "h/Library/Application Support/Jupyter"},
		{"windows", "0", "roaming/jupyter"}, {"windows", "yes", "local/Jupyter"}, {"linux", "1", "h/.local/share/jupyter"},
	} {
		t.Setenv("JUPYTER_PLATFORM_DIRS", c.setting)
		if got, err := dataDir("", c.system); err != nil || filepath.ToSlash(got) != c.want {
			t.Errorf("%+v: got %s, %v", c, got, err)
		}
	}
}

func TestRarerRequests(t *testing.T) {
	c := start(t)
	asked := object{"good": "2 * x", "bad": "y", "statement": "x++", "failing": "os.Chdir(``)"}
	got := c.ask(c.shell, "execute_request", object{"code": "x := 21", "user_expressions": asked}).Expressions
	if got["good"].Status != "ok" || got["good"].Data["text/plain"] != "42" || got["bad"].Ename != "CompileError" ||
		got["statement"].Status != "error" || got["failing"].Status != "error" {
		t.Errorf("the expressions give %+v", got)
	}
	for session, want := range map[int]int{-1: 0, 0: 1, 1: 1, 2: 0} {
		if m := c.ask(c.shell, "history_request", object{"hist_access_type": "range", "session": session}); len(m.History) != want {
			t.Errorf("session %d has the history %v", session, m.History)
		}
	}
	c.post(c.shell, c.compose(c.Key, "comm_open", object{"comm_id": "7", "target_name": "none"})...)
	for m := <-c.published; m.kind != "comm_close" || m.Comm != "7"; m = <-c.published {
		if m.State == "idle" && m.parent == fmt.Sprint(c.sent) {
			t.Fatal("a comm is left open")
		}
	}
	if c.want(":save s.go", "ok", ""); bytes.Contains(must(os.ReadFile("s.go")), []byte("2 * x")) {
		t.Error("an expression of the client's is saved")
	}
}
