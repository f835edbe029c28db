package rt

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"reflect"
	"runtime"
	"strings"
	"sync"

	"rhp/interp/internal/forge"
)

// An Exit is a script's request to end the process.
type Exit struct{ Code int }

func (e *Exit) Error() string { return fmt.Sprintf("exit status %d", e.Code) }

// A Panic is a panic on its way up, with the calls that it has left so far. It is what compiled code recovers from a
// script's function.
type Panic struct {
	value any
	fatal bool // the script cannot recover from it
	fset  *token.FileSet

	// A fatal error ends the epoch first, and then learns the calls of the goroutine that it is about.
	owner  *forge.Goroutine
	traced context.Context
	finish context.CancelFunc

	mu    sync.Mutex
	calls []call // the innermost maxCalls
	depth int
}

// NewPanic returns the panic that panic(value) starts.
func NewPanic(value any) (p *Panic) {
	if value == nil { // GODEBUG decides what becomes of it
		defer func() { p = &Panic{value: recover()} }()
		panic(value)
	}
	return &Panic{value: value}
}

func fatalError(text string, owner *forge.Goroutine) *Panic {
	p := &Panic{value: errors.New(text), fatal: true, owner: owner}
	p.traced, p.finish = context.WithCancel(context.Background())
	return p
}

func (p *Panic) endTrace() {
	if p.finish != nil {
		p.finish()
	}
}

type call struct {
	function string
	at       token.Pos
}

const maxCalls = 40

// Input is the name of a session's statement in a trace.
const Input = "input"

// Error returns the panic's value and the script's stack.
func (p *Panic) Error() string {
	// yaegi asks each error that passes one of its frames for its text. That must not run the script's methods.
	if pc, _, _, ok := runtime.Caller(1); ok && strings.Contains(runtime.FuncForPC(pc).Name(), "yaegi/interp.") {
		return ""
	}
	text := fmt.Sprint(p.value)
	p.mu.Lock()
	defer p.mu.Unlock()
	for i := 0; i < len(p.calls); {
		c, n := p.calls[i], 1
		for i+n < len(p.calls) && p.calls[i+n] == c {
			n++
		}
		at := p.fset.Position(c.at)
		text += fmt.Sprintf("\n\t%s:%d in %s", at.Filename, at.Line, c.function)
		if i += n; n > 1 && (i < len(p.calls) || p.depth <= maxCalls) {
			text += fmt.Sprintf(" (%d times)", n)
		}
	}
	if p.depth > maxCalls {
		text += "\n\t..."
	}
	return text
}

// Unwrap returns the panic's value if that is an error.
func (p *Panic) Unwrap() error {
	err, _ := p.value.(error)
	return err
}

// Fatal reports whether p is a fault of the kind that Go does not let a program recover from.
func (p *Panic) Fatal() bool { return p.fatal }

// Leave records that p leaves a function. An empty name is left out of the trace.
func (m *Machine) Leave(p *Panic, function string, at token.Pos) {
	p.mu.Lock()
	p.depth++
	// A statement of an input that has deferred a call runs the later ones inside itself. It is no call of theirs.
	again := function == Input && len(p.calls) > 0 && p.calls[len(p.calls)-1].function == Input
	if function != "" && !again && at.IsValid() && len(p.calls) < maxCalls {
		p.fset = m.Fset
		p.calls = append(p.calls, call{function, at})
	}
	depth := p.depth
	p.mu.Unlock()
	if depth > maxCalls {
		p.endTrace()
	}
	if p.fatal && depth > 1000 && forge.Current() != m.host.Load() {
		// A panic costs yaegi tens of microseconds a frame, and nothing on this stack may run again.
		runtime.Goexit()
	}
}

// AsPanic wraps a recovered value. yaegi works by reflection, so reflect's complaints about a nil pointer or function
// stand for Go's run-time error.
func (m *Machine) AsPanic(recovered any) *Panic {
	switch r := recovered.(type) {
	case *Panic:
		return r
	case *reflect.ValueError:
		if r.Kind == reflect.Invalid {
			recovered = ErrNil
		}
	case string:
		if strings.HasPrefix(r, "reflect") && strings.HasSuffix(r, "call of nil function") {
			recovered = ErrNil
		}
	}
	return &Panic{value: recovered}
}

// ErrNil is what following a nil pointer panics with.
var ErrNil runtime.Error = RuntimeError("runtime error: invalid memory address or nil pointer dereference")

// A RuntimeError is a runtime.Error with the given text.
type RuntimeError string

func (e RuntimeError) Error() string { return string(e) }

// RuntimeError marks the type as a runtime.Error.
func (RuntimeError) RuntimeError() {}
