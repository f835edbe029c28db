package rt

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"reflect"
	"sync"
	"time"
)

// Override returns what scripts get in place of the compiled function with the given full name, if anything.
// These are the functions that would end the process, start a goroutine that nothing guards, wait through an
// interrupt, or need to know a script's interface types.
func (m *Machine) Override(name string) reflect.Value {
	m.noteUse(name)
	var f any
	switch name {
	case "os.Exit":
		f = m.exit
	case "log.Fatal":
		f = func(v ...any) { m.fatal(log.Default(), fmt.Sprint(v...)) }
	case "log.Fatalf":
		f = func(format string, v ...any) { m.fatal(log.Default(), fmt.Sprintf(format, v...)) }
	case "log.Fatalln":
		f = func(v ...any) { m.fatal(log.Default(), fmt.Sprintln(v...)) }
	case "(*log.Logger).Fatal":
		f = func(l *log.Logger, v ...any) { m.fatal(l, fmt.Sprint(v...)) }
	case "(*log.Logger).Fatalf":
		f = func(l *log.Logger, format string, v ...any) { m.fatal(l, fmt.Sprintf(format, v...)) }
	case "(*log.Logger).Fatalln":
		f = func(l *log.Logger, v ...any) { m.fatal(l, fmt.Sprintln(v...)) }
	case "flag.Parse":
		f = func() { _ = m.parseFlags(flag.CommandLine, os.Args[1:]) }
	case "(*flag.FlagSet).Parse":
		f = m.parseFlags
	case "errors.As":
		f = m.errorsAs
	case "time.Sleep":
		f = m.sleep
	case "(*sync.WaitGroup).Wait":
		f = m.waitFor
	case "time.AfterFunc":
		f = func(d time.Duration, f func()) *time.Timer { return time.AfterFunc(d, func() { m.guard(f) }) }
	case "context.AfterFunc":
		f = func(ctx context.Context, f func()) func() bool { return context.AfterFunc(ctx, func() { m.guard(f) }) }
	case "(*sync.WaitGroup).Go":
		f = func(wg *sync.WaitGroup, f func()) { wg.Go(func() { m.guard(f) }) }
	}
	return reflect.ValueOf(f)
}

func (m *Machine) exit(code int) {
	e := m.epoch.Load()
	e.end(&Exit{code})
	e.abort()
}

func (m *Machine) fatal(l *log.Logger, text string) {
	l.Print(text)
	m.exit(1)
}

func (m *Machine) parseFlags(set *flag.FlagSet, args []string) error {
	if set.ErrorHandling() != flag.ExitOnError {
		return set.Parse(args)
	}
	set.Init(set.Name(), flag.ContinueOnError)
	defer set.Init(set.Name(), flag.ExitOnError)
	if err := set.Parse(args); errors.Is(err, flag.ErrHelp) {
		m.exit(0)
	} else if err != nil {
		m.exit(2)
	}
	return nil
}

func (m *Machine) sleep(d time.Duration) {
	e := m.epoch.Load()
	m.naps.Add(1)
	defer m.wakings.Add(1)
	select {
	case <-time.After(d):
	case <-e.done:
		e.abort()
	}
}

func (m *Machine) waitFor(wg *sync.WaitGroup) {
	e, done := m.epoch.Load(), make(chan struct{})
	go m.guard(func() {
		wg.Wait()
		close(done)
	})
	select {
	case <-done:
	case <-e.done:
		e.abort()
	}
}

// errorsAs is errors.As. To compiled code a script's interface type has no methods, and any error would match it.
func (m *Machine) errorsAs(err error, target any) bool {
	p := reflect.ValueOf(target)
	if p.Kind() == reflect.Pointer && !p.IsNil() && p.Elem().Kind() == reflect.Interface {
		if iface := m.scriptType(p.Elem().Type()); iface != nil {
			return m.findError(err, iface, p)
		}
	}
	return errors.As(err, target)
}

func (m *Machine) findError(err error, iface *Type, target reflect.Value) bool {
	if err == nil {
		return false
	}
	if m.missing(reflect.TypeOf(err), iface) == "" {
		target.Elem().Set(reflect.ValueOf(err))
		return true
	}
	if custom, ok := err.(interface{ As(any) bool }); ok && custom.As(target.Interface()) {
		return true
	}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			if m.findError(err, iface, target) {
				return true
			}
		}
	}
	return m.findError(errors.Unwrap(err), iface, target)
}
