// Script types as compiled packages see them.
package main

import (
	"bufio"
	"bytes"
	"container/heap"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"reflect"
	"sort"
	"strings"
	"sync"
	"text/template"
	"time"
)

type Colour uint8

func (c Colour) String() string               { return [...]string{"red", "green"}[c] }
func (c Colour) MarshalText() ([]byte, error) { return []byte("#" + c.String()), nil }
func (c *Colour) Set(s string) error          { *c = Colour(len(s) % 2); return nil }

type Base struct {
	ID     int `json:"id"`
	hidden Colour
}

func (b Base) Describe() string { return fmt.Sprint("base ", b.ID) }
func (b *Base) Renumber(n int)  { b.ID = n }

type Node struct {
	*Base
	Colours map[Colour][]Colour `json:"colours,omitempty"`
	Kids    []Node              `json:"kids,omitempty"`
	Took    time.Duration
}

type (
	Describer interface{ Describe() string }
	StateFn   func(int) StateFn
	Nest      map[string]Nest
	Queue     []float64
	upper     struct{ io.Writer }
	counter   struct {
		sync.Mutex
		bytes.Buffer
	}
	Z complex128
)

func (q Queue) Len() int           { return len(q) }
func (q Queue) Less(i, j int) bool { return q[i] < q[j] }
func (q Queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *Queue) Push(x any)        { *q = append(*q, x.(float64)) }
func (q *Queue) Pop() any          { x := (*q)[len(*q)-1]; *q = (*q)[:len(*q)-1]; return x }

func (u upper) Write(p []byte) (int, error) { return u.Writer.Write(bytes.ToUpper(p)) }

func (z Z) Format(f fmt.State, verb rune) { fmt.Fprintf(f, "<%c %g>", verb, real(z)) }

type Timeout struct{ after int }

func (t Timeout) Error() string   { return fmt.Sprint("after ", t.after) }
func (t Timeout) Temporary() bool { return true }
func (t Timeout) Is(e error) bool { return e == io.EOF }

type Wrapped struct{ error }

func (w *Wrapped) Unwrap() error { return w.error }

type Broken struct{ p *int }

func (b *Broken) String() string { return fmt.Sprint(*b.p) }

func main() {
	n := Node{&Base{1, 1}, map[Colour][]Colour{1: {0, 1}}, []Node{{Base: &Base{ID: 2}}}, time.Second}
	n.Renumber(7)
	fmt.Printf("%v %+v %#v %T %d\n", *n.Base, n.Base, n.Base, n.Colours, n.Colours)
	text, err := json.Marshal(n)
	fmt.Println(string(text), err)
	var back struct {
		Base
		Kids []*Node
	}
	fmt.Println(json.Unmarshal(text, &back), back.Describe(), Describer(back.Kids[0]).Describe(), Describer(back).Describe())
	fmt.Printf("%T %T %T %T\n", back, []Describer{}, StateFn(nil), struct{ a, B Z }{})
	fmt.Println(Nest{"a": {"b": nil}}, reflect.DeepEqual(n.Kids[0], Node{Base: &Base{ID: 2}}), reflect.TypeOf(n).Field(2).Tag)
	_ = template.Must(template.New("").Parse("{{.Describe}} {{range .Kids}}{{.ID}}{{end}}\n")).Execute(os.Stdout, n)

	var step StateFn
	step = func(i int) StateFn {
		if i > 2 {
			return nil
		}
		return step
	}
	for i, s := 0, step; s != nil; i++ {
		s = s(i)
		fmt.Print(i, " ")
	}

	q := Queue{3, 1, 2}
	heap.Init(&q)
	heap.Push(&q, 0.5)
	fmt.Println(heap.Pop(&q), heap.Pop(&q), q)
	sort.Sort(sort.Reverse(q))
	w := bufio.NewWriter(upper{os.Stdout})
	fmt.Fprintf(w, "%v %s %x\n", q, []Z{1 + 1i}, Z(2))
	w.Flush()
	var c counter
	var locker sync.Locker = &c
	locker.Lock()
	io.Copy(&c, strings.NewReader("copied"))
	fmt.Println(&c, c.TryLock())

	var colour Colour
	set := flag.NewFlagSet("", flag.ContinueOnError)
	set.Var(&colour, "c", "")
	fmt.Println(set.Parse([]string{"-c", "odd"}), colour)

	err = fmt.Errorf("outer: %w", errors.Join(io.ErrClosedPipe, &Wrapped{Timeout{3}}))
	var timeout Timeout
	var temporary interface{ Temporary() bool }
	var describer Describer
	fmt.Println(errors.As(err, &timeout), timeout, errors.Is(err, io.EOF), errors.As(err, &temporary), temporary, errors.As(err, &describer))
	_, isTimeout := any(os.ErrDeadlineExceeded).(interface{ Timeout() bool })
	var typedNil *Wrapped
	fmt.Println(isTimeout, error(typedNil) == nil, (*Broken)(nil), &Broken{})
	fmt.Println(map[any]int{Colour(1): 1, uint8(1): 2}[Colour(1)], any(Base{}) == any(Base{}), string([]Colour{104, 105}))
}
