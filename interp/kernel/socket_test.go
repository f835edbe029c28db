package kernel

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"testing"
)

// router returns a socket, and the peers from which messages come to it.
func router(t *testing.T) (*socket, chan *peer) {
	senders := make(chan *peer)
	s := must(listen("tcp", "127.0.0.1:0", routerSocket, func(from *peer, _ [][]byte) { senders <- from }))
	go s.accept()
	t.Cleanup(s.close)
	return s, senders
}

// dealer connects with an identity, and returns once the socket has taken the connection in.
func dealer(t *testing.T, s *socket, identity string) net.Conn {
	conn := must(net.Dial("tcp", s.listener.Addr().String()))
	t.Cleanup(func() { _ = conn.Close() })
	greeting := make([]byte, greetingSize)
	must(io.ReadFull(conn, greeting))
	must(conn.Write(greeting))
	must(readPacket(conn))
	property := func(name, value string) []byte {
		return append(binary.BigEndian.AppendUint32(short(name), uint32(len(value))), value...)
	}
	must(0, command("READY", slices.Concat(property("Socket-Type", "DEALER"), property("Identity", identity))).write(conn))
	must(0, command("PING", []byte("\x00\x00here")).write(conn))
	return conn
}

func next(conn net.Conn) string {
	return string(bytes.Join(must(readPacket(conn)).frames, []byte("|")))
}

const here = "\x04PONGhere"

func TestReplyFindsAClientThatReconnects(t *testing.T) {
	s, senders := router(t)
	ask := func(conn net.Conn) *peer {
		must(0, packet{frames: [][]byte{nil}}.write(conn))
		return <-senders
	}
	reply := func(p *peer, text string) { p.send([][]byte{[]byte(text)}) }
	first := dealer(t, s, "a")
	asker := ask(first)
	second, stranger := dealer(t, s, "a"), dealer(t, s, "b")
	if next(first) != here || next(second) != here || next(stranger) != here {
		t.Fatal("no PONG")
	}
	if reply(asker, "beside"); next(first) != "beside" || next(second) != "beside" {
		t.Error("a client whose older connection lingers gets no reply")
	}
	twin := ask(second)
	reply(asker, "own")
	reply(twin, "other")
	if reply(ask(stranger), "apart"); next(first) != "own" || next(second) != "other" || next(stranger) != "apart" {
		t.Error("a reply has gone to another client")
	}
	asker.drop()
	twin.drop()
	if reply(asker, "held"); next(dealer(t, s, "a")) != "held" {
		t.Error("a client that was away gets no reply")
	}
}

func TestPongNeverSplitsAMessage(t *testing.T) {
	const rounds = 300
	s, _ := router(t)
	conn, frames := dealer(t, s, ""), [][]byte{[]byte("head"), bytes.Repeat([]byte("x"), 1<<14), nil}
	next(conn)
	go func() {
		for range rounds {
			s.broadcast(frames)
			_ = command("PING", []byte("\x00\x00here")).write(conn) // the reader would miss its answer
		}
	}()
	counts := map[string]int{}
	for range 2 * rounds {
		counts[next(conn)]++
	}
	if counts[here] != rounds || counts[string(bytes.Join(frames, []byte("|")))] != rounds {
		t.Errorf("%d kinds of packet, and %d of %d PONGs", len(counts), counts[here], rounds)
	}
}
