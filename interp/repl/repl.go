// Package repl is rhp's prompt.
//
// It reads lines until they make a complete piece of Go, has a session.Session
// evaluate them, and prints the value if there is one. A line that starts with
// a colon is a command. On a terminal, lines come from an editor with history
// and completion, and each input has a context that Ctrl-C cancels. From a pipe
// they are read without prompts, and a failure shows in the exit code.
package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/scanner"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"

	"rhp/interp"
	"rhp/interp/session"
)

const (
	firstPrompt = "> "
	morePrompt  = ". "
)

// A REPL is a session with its commands.
type REPL struct {
	config   interp.Config
	session  *session.Session
	out, err io.Writer
	comments comments
	tour     []step            // what is left of it
	front    func(Shown) error // takes the values while a cell runs
	origin   token.Position    // of the present input, if it comes from a file or a pipe
	single   bool              // whether the first failure ends the session
	kept     bool              // whether the session has the work of an input that failed
	silent   bool              // whether the last input called something and showed no value
}

// New returns a REPL with nothing defined, on the streams of config.
func New(config interp.Config) *REPL {
	return &REPL{
		config: config, session: session.New(config),
		out: cmp.Or[io.Writer](config.Stdout, os.Stdout), err: cmp.Or[io.Writer](config.Stderr, os.Stderr),
	}
}

// Close stops whatever the session has left running.
func (r *REPL) Close() { r.session.Close() }

// Run runs a script and keeps its names. The arguments start with its own name.
func (r *REPL) Run(ctx context.Context, script *interp.Script, args []string) error {
	return r.session.Run(ctx, script, args)
}

// DoAll carries out inputs up to the first failure, as the whole of the session.
func (r *REPL) DoAll(ctx context.Context, inputs ...string) error {
	r.single = true
	for _, input := range inputs {
		if err := r.Do(ctx, input); err != nil {
			return err
		}
	}
	return nil
}

// Do carries out one whole input, Go or a command, and prints its value. Whatever panics costs only this input.
func (r *REPL) Do(ctx context.Context, input string) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v", p)
		}
	}()
	if startsCommand(input) {
		if err := r.command(ctx, input); err != errQuit {
			return err
		}
		return &interp.ExitError{}
	}
	word := strings.TrimSpace(input)
	switch obj := r.session.Lookup(word).(type) {
	case *types.PkgName:
		return fmt.Errorf("%s is a package; :doc %[1]s lists its names", obj.Name())
	case nil:
		if slices.Contains([]string{"help", "quit", "exit", "tour"}, word) {
			return fmt.Errorf("undefined: %s; commands start with a colon, as in :%[1]s", word)
		}
	}
	return r.eval(ctx, input)
}

func (r *REPL) eval(ctx context.Context, src string) (err error) {
	var result session.Result
	if r.origin.IsValid() {
		result, err = r.session.EvalAt(ctx, r.origin, src)
	} else {
		result, err = r.session.Eval(ctx, src)
	}
	r.silent = len(result.Values) == 0 && strings.Contains(src, "(")
	for _, warning := range result.Warnings {
		say(r.err, "warning: %s\n", warning)
	}
	for _, note := range result.Notes {
		say(r.err, "note: %s\n", note)
	}
	if err != nil {
		r.tellLosses(result, err)
		return err
	}
	r.comments.record(src)
	values, err := outcome(result)
	if err != nil && (r.front != nil || strings.Contains(strings.TrimSpace(src), "\n")) {
		err = &callError{result.Call, err}
	}
	if err != nil {
		values = slices.DeleteFunc(values, func(v session.Value) bool { return isNil(v.Value) })
	}
	for i, v := range values {
		text, failed := r.show(ctx, v)
		switch {
		case failed != nil:
		case r.front == nil:
			say(r.out, "%s\n", text)
		default:
			failed = r.front(shown(v, text, i == len(values)-1))
		}
		if failed != nil {
			return cmp.Or(ctx.Err(), failed)
		}
	}
	return err
}

// outcome parts the values of an input from its error. A call's error is the input's own. An error in a variable is
// only a value.
func outcome(result session.Result) (values []session.Value, err error) {
	values = result.Values
	if n := len(values); n > 0 && isError(values[n-1].Type) && result.Call.IsValid() {
		err, _ = values[n-1].Value.(error)
		return values[:n-1], err
	}
	return values, nil
}

// A callError is the error of an input's last call, where its line is not obvious.
type callError struct {
	at  token.Position
	err error
}

func (e *callError) Error() string { return fmt.Sprintf("%s:%d: %v", e.at.Filename, e.at.Line, e.err) }

func (e *callError) Unwrap() error { return e.err }

// tellLosses says which variables a failed input has cost, unless the session ends with it.
func (r *REPL) tellLosses(result session.Result, failure error) {
	var losses []string
	if len(result.PutBack) > 0 {
		losses = append(losses, "put back "+strings.Join(result.PutBack, ", "))
	}
	if len(result.Forgotten) > 0 {
		losses = append(losses, "left undefined "+strings.Join(result.Forgotten, ", "))
	}
	ends := r.single || interp.ExitCode(failure) == 0 || r.origin.Filename == piped && endsPipe(failure)
	if len(losses) > 0 && !ends {
		say(r.err, "note: %s; :keep restores what the input had reached\n", strings.Join(losses, ", and "))
	}
}

// A source supplies lines.
type source interface {
	// readLine returns a line without its ending. It offers the user a text to
	// accept or edit; pending is the unfinished input that the line continues.
	readLine(pending, offer string) (string, error)
	// attend runs one input.
	attend(ctx context.Context, input string, do func(context.Context) error) error
}

// errAbandoned is a source's report of Ctrl-C at the prompt.
var errAbandoned = errors.New("input abandoned")

// Interact reads and carries out inputs until they end, and reports failures as
// it goes. If one from a pipe or a file failed, it returns an *interp.ExitError.
func (r *REPL) Interact(ctx context.Context) error {
	if r.config.Stdin != nil || r.config.Stdout != nil || !onTerminal() {
		return r.batch(ctx)
	}
	t := openTerminal(r)
	defer t.close()
	say(r.out, "rhp solves Riemann–Hilbert problems. Type Go, or :tour, :help, :quit.\n")
	for {
		input, err := r.read(t)
		switch {
		case errors.Is(err, errAbandoned):
			r.tour = nil
			continue
		case errors.Is(err, io.EOF):
			say(r.out, "\n")
			return nil
		case err != nil:
			return err
		}
		err = r.step(ctx, t, input)
		var exit *interp.ExitError
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.As(err, &exit) && exit.Code == 0:
			return nil
		case errors.As(err, &exit): // a log.Fatal must not cost the session
			say(r.err, "exit status %d\n", exit.Code)
		default:
			Report(r.err, err)
		}
	}
}

// batch is Interact without a terminal.
func (r *REPL) batch(ctx context.Context) error {
	p := openPipe(ctx, cmp.Or[io.Reader](r.config.Stdin, os.Stdin), r.out)
	defer func() { r.origin = token.Position{} }()
	var failed error
	for {
		r.origin = token.Position{Filename: piped, Line: p.lines + 1}
		input, err := r.read(p)
		if errors.Is(err, io.EOF) {
			return failed
		} else if err != nil {
			return err
		}
		switch err = r.step(ctx, p, input); {
		case err == nil:
		case interp.ExitCode(err) == 0:
			return failed
		case endsPipe(err):
			return err
		default:
			if !errors.As(err, new(scanner.ErrorList)) && !errors.As(err, new(*callError)) {
				say(r.err, "%s:%d: ", piped, r.origin.Line)
			}
			Report(r.err, err)
			failed, r.tour = &interp.ExitError{Code: 1}, nil
		}
	}
}

// piped is what messages call standard input.
const piped = "stdin"

func endsPipe(err error) bool {
	return errors.As(err, new(*interp.ExitError)) || errors.Is(err, context.Canceled)
}

// read returns the next whole input. At the end of the lines, an unfinished
// one is returned as it is, for its syntax error to be reported.
func (r *REPL) read(lines source) (string, error) {
	var input, offer string
	if len(r.tour) > 0 {
		say(r.out, "%s", r.tour[0].prose)
		if offer = r.tour[0].code; offer == "" {
			r.tour = nil
		}
	}
	for {
		line, err := lines.readLine(input, offer)
		if errors.Is(err, io.EOF) && input != "" {
			return input, nil
		} else if err != nil {
			return "", err
		}
		input, offer = input+line+"\n", ""
		if !incomplete(input) {
			return input, nil
		}
	}
}

// step carries out an input and, if that succeeds, moves the tour on.
func (r *REPL) step(ctx context.Context, lines source, input string) error {
	touring := len(r.tour) > 0 && !isCommand(input, "tour")
	err := lines.attend(ctx, input, func(ctx context.Context) error { return r.Do(ctx, input) })
	if touring && err == nil {
		r.tour = r.tour[1:]
	}
	return err
}

// Report prints an error of a script or an input, if there is something to say.
func Report(w io.Writer, err error) {
	var (
		exit     *interp.ExitError
		list     scanner.ErrorList
		panicked *interp.PanicError
	)
	switch {
	case err == nil, errors.As(err, &exit):
	case errors.As(err, &list):
		scanner.PrintError(w, list)
	case errors.As(err, &panicked):
		say(w, "%s\n", strings.TrimRight(err.Error(), "\n"))
	case errors.Is(err, context.Canceled):
		say(w, "interrupted\n")
	default:
		say(w, "error: %v\n", err)
	}
}

// say prints to the user. If that fails there is nobody to tell.
func say(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }
