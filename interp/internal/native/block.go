package native

import (
	"go/token"
	"math"
	"slices"
	"unsafe"
)

// A block is a run of statements. Then comes yes if the test holds, and no if not; nil is the end of the function.
//
// A closure costs several times what it computes, so the end of a counting loop has none. It is a sum of whole words,
// and in place of the test a comparison of whole words.
type block struct {
	code  []stmt
	whole stmt // if not nil, it does all that run would: the block is an entry that ends its function
	sum
	test        expr[bool]
	left, right uintptr // slots
	equal       bool    // whether they are compared by ==, and not by <
	flip        int     // the sign bit if they are unsigned, which makes them compare as ints do
	yes, no     *block
}

// A sum holds the slots of total = first + second.
type sum struct{ total, first, second uintptr }

// A block without a sum has that of zeros, which writes to frame.idle.
var _ [0]struct{} = [unsafe.Offsetof(frame{}.idle)]struct{}{}

func (b *block) run(f *frame) {
	for {
		for _, s := range b.code {
			s(f)
		}
		*(*int)(f.addr(b.total)) = *(*int)(f.addr(b.first)) + *(*int)(f.addr(b.second))
		if b.test != nil {
			if b.test(f) {
				b = b.yes
			} else {
				b = b.no
			}
		} else if x, y := *(*int)(f.addr(b.left)), *(*int)(f.addr(b.right)); b.equal && x == y || !b.equal && x^b.flip < y^b.flip {
			b = b.yes
		} else {
			b = b.no
		}
		if b == nil {
			return
		}
		if f.thread.Ended() {
			f.abort(0)
		}
	}
}

// compare gives b the test x op y, on whole words.
func (b *block) compare(op token.Token, x, y value) {
	k := kindOf(x.typ)
	if !x.isSlot() || !y.isSlot() {
		b.test = k.compare(op, x, y)
		return
	}
	if b.left, b.right, b.equal = x.off, y.off, op == token.EQL || op == token.NEQ; k == uintKind {
		b.flip = math.MinInt
	}
	if op == token.GTR || op == token.LEQ {
		b.left, b.right = b.right, b.left
	}
	if op == token.LEQ || op == token.GEQ || op == token.NEQ {
		b.yes, b.no = b.no, b.yes
	}
}

func (b *block) jumps() bool { return b.test == nil && b.yes == b.no }

const (
	// maxHops is how many jumps in a row are removed. It keeps an empty loop from being unrolled for ever.
	maxHops = 4
	// maxRepeated is the number of statements up to which a block is repeated at the end of those that jump to it.
	maxRepeated = 8
)

// shorten removes the jumps from b that lead to a short block or through an empty one.
func (b *block) shorten() {
	for range maxHops {
		if next := b.yes; b.jumps() && next != nil && next != b && len(next.code) <= maxRepeated {
			code := slices.Concat(b.code, next.code)
			*b = *next
			b.code = code
		}
		for _, next := range []**block{&b.yes, &b.no} {
			if *next != nil && len((*next).code) == 0 && (*next).jumps() {
				*next = (*next).yes
			}
		}
	}
}

// takeSums lets the blocks do their last statements themselves, where those are sums. No code may be added after it.
func (u *unit) takeSums() {
	for _, b := range u.blocks {
		if last := len(b.code) - 1; last >= 0 {
			if s, ok := u.sums[funcWord(b.code[last])]; ok {
				b.code, b.sum = b.code[:last], s
			}
		}
	}
}
