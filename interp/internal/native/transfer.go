package native

import (
	"unsafe"

	"rhp/interp/internal/forge"
)

// A transfer copies arguments or results from one frame to another. A loop over them would cost more in wrongly
// predicted branches than it does to copy a fixed number of words, of which the spare ones are idle.
type transfer struct {
	words    [4]passage
	pointers [2]passage
	more     func(to, from *frame) // or nil
	short    bool                  // it needs only the first two words
}

type passage struct{ to, from uintptr }

// newTransfer copies whole words, since each of the slots that it fills has its last word to itself.
func newTransfer(to, from []slot) *transfer {
	var words, pointers []passage
	var large func(to, from *frame)
	for i, s := range from {
		if s.typ.Size() > maxSmall {
			others, descriptor, off := large, forge.Descriptor(s.typ), to[i].off
			large = func(to, from *frame) {
				if forge.Copy(descriptor, to.addr(off), from.addr(s.off)); others != nil {
					others(to, from)
				}
			}
			continue
		}
		for n, mark := range wordsOf(s.typ) {
			if p := (passage{to[i].off + uintptr(n)*word, s.off + uintptr(n)*word}); mark == '*' {
				pointers = append(pointers, p)
			} else {
				words = append(words, p)
			}
		}
	}
	return chain(words, pointers, large)
}

func chain(words, pointers []passage, last func(to, from *frame)) *transfer {
	const idle = unsafe.Offsetof(frame{}.idlePointer)
	t := &transfer{pointers: [...]passage{{idle, idle}, {idle, idle}}, more: last, short: len(words) <= 2 && len(pointers) == 0 && last == nil}
	words, pointers = words[copy(t.words[:], words):], pointers[copy(t.pointers[:], pointers):]
	if len(words)+len(pointers) > 0 {
		t.more = chain(words, pointers, last).run
	}
	return t
}

func (p *passage) word(to, from *frame) { *(*uint)(to.addr(p.to)) = *(*uint)(from.addr(p.from)) }

func (t *transfer) run(to, from *frame) {
	t.words[0].word(to, from)
	t.words[1].word(to, from)
	t.words[2].word(to, from)
	t.words[3].word(to, from)
	first, second := *(*pointer)(from.addr(t.pointers[0].from)), *(*pointer)(from.addr(t.pointers[1].from))
	*(*pointer)(to.addr(t.pointers[0].to)), *(*pointer)(to.addr(t.pointers[1].to)) = first, second
	if t.more != nil {
		t.more(to, from)
	}
}
