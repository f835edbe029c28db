package rt

import (
	"reflect"

	"rhp/interp/internal/forge"
)

// MakeChan is make(t, size).
func MakeChan(t reflect.Type) Op {
	both := reflect.ChanOf(reflect.BothDir, t.Elem())
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		size := int(args[0].Convert(Basic[reflect.Int]).Int())
		if size < 0 {
			panic(RuntimeError("makechan: size out of range"))
		}
		return one(forge.As(reflect.MakeChan(both, size), t))
	}
}

// Close is the built-in function close.
func Close(_ *Frame, args []reflect.Value) []reflect.Value {
	args[0].Close()
	return nil
}

// wait is reflect.Select, cut short by the end of the epoch.
func (fr *Frame) wait(cases ...reflect.SelectCase) (int, reflect.Value, bool) {
	chosen, v, ok := reflect.Select(append(cases, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(fr.epoch.done)}))
	if fr.epoch.ended() {
		fr.epoch.abort()
	}
	return chosen, v, ok
}

// Send is c <- x.
func Send(fr *Frame, args []reflect.Value) []reflect.Value {
	if !args[0].TrySend(args[1]) {
		fr.wait(reflect.SelectCase{Dir: reflect.SelectSend, Chan: args[0], Send: args[1]})
	}
	return nil
}

// Receive is <-c, with a second result if commaOK is set.
func Receive(commaOK bool) Op {
	return func(fr *Frame, args []reflect.Value) []reflect.Value {
		v, ok := args[0].TryRecv()
		if !v.IsValid() {
			_, v, ok = fr.wait(reflect.SelectCase{Dir: reflect.SelectRecv, Chan: args[0]})
		}
		if commaOK {
			return []reflect.Value{v, reflect.ValueOf(ok)}
		}
		return one(v)
	}
}

// Select is a select statement whose cases send or receive as sends says. Its arguments are each case's channel,
// followed by the value if the case sends. Its results are the index of the chosen case (-1 for the default),
// whether a value was received, and one value for each case that receives.
func Select(sends []bool, hasDefault bool) Op {
	return func(fr *Frame, args []reflect.Value) []reflect.Value {
		cases := make([]reflect.SelectCase, len(sends), len(sends)+2)
		for i, send := range sends {
			cases[i], args = reflect.SelectCase{Dir: reflect.SelectRecv, Chan: args[0]}, args[1:]
			if send {
				cases[i].Dir, cases[i].Send, args = reflect.SelectSend, args[0], args[1:]
			}
		}
		if hasDefault {
			cases = append(cases, reflect.SelectCase{Dir: reflect.SelectDefault})
		}
		chosen, v, ok := fr.wait(cases...)
		if chosen == len(sends) {
			chosen = -1
		}
		results := []reflect.Value{reflect.ValueOf(chosen), reflect.ValueOf(ok)}
		for i, send := range sends {
			if !send && i == chosen {
				results = append(results, v)
			} else if !send {
				results = append(results, reflect.Zero(cases[i].Chan.Type().Elem()))
			}
		}
		return results
	}
}
