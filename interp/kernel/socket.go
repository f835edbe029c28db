package kernel

import (
	"errors"
	"net"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// maxQueued is how many messages wait for a peer that does not read. Later ones are dropped, as in any ZeroMQ socket.
	maxQueued = 2048
	// handshakeTime is how long a peer may take to introduce itself.
	handshakeTime = 30 * time.Second
	// lingerTime is how long closing waits for queued messages to leave.
	lingerTime = time.Second
	// acceptPause lets a lack of descriptors pass.
	acceptPause = 50 * time.Millisecond
)

// A socket is the listening side of a ZeroMQ socket.
type socket struct {
	listener net.Listener
	kind     socketType
	receive  func(from *peer, frames [][]byte)

	mu      sync.Mutex
	peers   map[*peer]bool
	held    []letter // for peers that have gone, and may come back
	writers sync.WaitGroup
}

// A peer is one client's connection.
type peer struct {
	socket   *socket
	identity string // by which a client is known again when it reconnects; empty if it gave none
	queue    chan packet
	heard    atomic.Bool // it has sent a message
}

// A letter is a message for whichever peer has an identity.
type letter struct {
	identity string
	frames   [][]byte
}

func listen(network, address string, kind socketType, receive func(*peer, [][]byte)) (*socket, error) {
	if network == "unix" {
		removeStale(address)
	}
	listener, err := net.Listen(network, address)
	if err != nil {
		return nil, err
	}
	return &socket{listener: listener, kind: kind, receive: receive, peers: map[*peer]bool{}}, nil
}

// removeStale removes the file of a socket whose process has died.
func removeStale(path string) {
	if info, err := os.Lstat(path); err != nil || info.Mode().Type() != os.ModeSocket {
		return
	} else if conn, err := net.Dial("unix", path); err == nil {
		_ = conn.Close()
	} else {
		_ = os.Remove(path) // or else listening fails, and says why
	}
}

func (s *socket) accept() {
	for {
		switch conn, err := s.listener.Accept(); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(acceptPause)
		default:
			go s.serve(conn)
		}
	}
}

// serve reads from a connection until it fails in any way.
func (s *socket) serve(conn net.Conn) {
	defer func() { _ = conn.Close() }()
	_ = conn.SetDeadline(time.Now().Add(handshakeTime)) // fails only if it is closed, as the read then does
	identity, err := handshake(conn, s.kind)
	if err != nil {
		return
	}
	_ = conn.SetDeadline(time.Time{})
	p := &peer{socket: s, identity: identity, queue: make(chan packet, maxQueued)}
	if !s.admit(p, conn) {
		return
	}
	defer p.drop()
	for {
		in, err := readPacket(conn)
		if err != nil {
			return
		} else if !in.command {
			p.heard.Store(true)
			s.receive(p, in.frames)
		} else if answer, ok := pong(in); ok {
			s.mu.Lock()
			p.offer(answer)
			s.mu.Unlock()
		}
	}
}

// admit starts the one goroutine that writes to a peer, and gives it what has been held for it. It reports false if
// the socket is closed.
func (s *socket) admit(p *peer, conn net.Conn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.peers == nil {
		return false
	}
	s.peers[p] = true
	s.writers.Go(func() {
		for out := range p.queue {
			_ = out.write(conn) // the peer has gone
		}
		_ = conn.Close()
	})
	s.held = slices.DeleteFunc(s.held, func(l letter) bool {
		if l.identity == p.identity {
			p.offer(packet{frames: l.frames})
		}
		return l.identity == p.identity
	})
	return true
}

func (p *peer) drop() {
	p.socket.mu.Lock()
	defer p.socket.mu.Unlock()
	if p.socket.peers[p] {
		delete(p.socket.peers, p)
		close(p.queue)
	}
}

// send sends to p or, if it has gone, to the connection that takes its place.
func (p *peer) send(frames [][]byte) {
	s := p.socket
	s.mu.Lock()
	defer s.mu.Unlock()
	// p may be dead without our knowing. But a connection that makes requests of its own beside it is another client.
	sent := false
	for other := range s.peers {
		if other == p || p.identity != "" && other.identity == p.identity && (!s.peers[p] || !other.heard.Load()) {
			other.offer(packet{frames: frames})
			sent = true
		}
	}
	if !sent && p.identity != "" {
		s.held = append(s.held[max(0, len(s.held)+1-maxQueued):], letter{p.identity, frames})
	}
}

// offer is called with the socket's lock held.
func (p *peer) offer(out packet) {
	if p.socket.peers[p] {
		select {
		case p.queue <- out:
		default:
		}
	}
}

// broadcast sends to every peer. A subscriber filters topics for itself.
func (s *socket) broadcast(frames [][]byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for p := range s.peers {
		p.offer(packet{frames: frames})
	}
}

func (s *socket) connected() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.peers) > 0
}

func (s *socket) close() {
	_ = s.listener.Close() // nothing is written to a listener
	s.mu.Lock()
	for p := range s.peers {
		close(p.queue)
	}
	s.peers = nil
	s.mu.Unlock()
	sent := make(chan struct{})
	go func() { s.writers.Wait(); close(sent) }()
	select {
	case <-sent:
	case <-time.After(lingerTime):
	}
}
