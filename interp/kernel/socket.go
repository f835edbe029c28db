package kernel

import (
	"encoding/binary"
	"errors"
	"net"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

const (
	// maxQueued is how many messages wait for a peer that does not read. Later ones are dropped, as in any ZeroMQ socket.
	maxQueued = 2048
	// maxMessage bounds the bytes of a message that comes in. It is far past any cell.
	maxMessage = 64 << 20
	// handshakeTime is how long a peer may take to introduce itself.
	handshakeTime = 30 * time.Second
	// lingerTime is how long closing waits for queued messages to leave.
	lingerTime = time.Second
	// acceptPause lets a lack of descriptors pass.
	acceptPause = 50 * time.Millisecond
)

// A socket is the listening side of a ZeroMQ socket. It uses zmq4's connections and not its sockets, which shake hands
// with one peer at a time and take the process down with a malformed frame. Anyone who can reach the port could then
// end the session, with no key.
type socket struct {
	listener net.Listener
	kind     zmq4.SocketType
	receive  func(from *peer, frames [][]byte)

	mu      sync.Mutex
	peers   map[*peer]bool
	writers sync.WaitGroup
}

// A peer is one client's connection.
type peer struct {
	socket *socket
	queue  chan [][]byte
}

func listen(network, address string, kind zmq4.SocketType, receive func(*peer, [][]byte)) (*socket, error) {
	listener, err := net.Listen(network, address)
	if err != nil {
		return nil, err
	}
	return &socket{listener: listener, kind: kind, receive: receive, peers: map[*peer]bool{}}, nil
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
func (s *socket) serve(raw net.Conn) {
	defer func() {
		_ = recover() // zmq4 trusts the lengths in a handshake
		_ = raw.Close()
	}()
	_ = raw.SetDeadline(time.Now().Add(handshakeTime)) // fails only if it is closed, as the read then does
	conn, err := zmq4.Open(&boundedConn{Conn: raw, skip: greetingSize}, null.Security(), s.kind, nil, true, nil)
	if err != nil {
		return
	}
	_ = raw.SetDeadline(time.Time{})
	p := &peer{s, make(chan [][]byte, maxQueued)}
	s.mu.Lock()
	if s.peers == nil {
		s.mu.Unlock()
		return
	}
	s.peers[p] = true
	s.writers.Go(func() {
		for frames := range p.queue {
			_ = conn.SendMsg(zmq4.NewMsgFrom(frames...)) // the peer has gone
		}
		_ = raw.Close()
	})
	s.mu.Unlock()
	defer p.drop()
	for {
		msg, err := conn.RecvMsg()
		if err != nil {
			return
		}
		if msg.Type != zmq4.CmdMsg {
			s.receive(p, msg.Frames)
		}
	}
}

func (p *peer) drop() {
	p.socket.mu.Lock()
	defer p.socket.mu.Unlock()
	if p.socket.peers[p] {
		delete(p.socket.peers, p)
		close(p.queue)
	}
}

func (p *peer) send(frames [][]byte) {
	p.socket.mu.Lock()
	defer p.socket.mu.Unlock()
	if p.socket.peers[p] {
		p.offer(frames)
	}
}

func (p *peer) offer(frames [][]byte) {
	select {
	case p.queue <- frames:
	default:
	}
}

// broadcast sends to every peer. A subscriber filters topics for itself.
func (s *socket) broadcast(frames [][]byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for p := range s.peers {
		p.offer(frames)
	}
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

// ZMTP 3 starts with a greeting. Each frame then has a byte of flags, its size in 1 or 8 bytes, and its body.
const (
	greetingSize       = 64
	moreFlag, longFlag = 1, 2
	frameCost          = 64 // about what an empty frame takes in memory
)

// A boundedConn fails when a peer announces a message past maxMessage, before zmq4 allocates it.
type boundedConn struct {
	net.Conn
	skip   uint64 // bytes up to the next header
	header []byte // as far as it has come
	total  uint64 // of the message so far
}

func (c *boundedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	for rest := p[:n]; len(rest) > 0; {
		if body := min(c.skip, uint64(len(rest))); body > 0 {
			c.skip, rest = c.skip-body, rest[body:]
			continue
		}
		c.header, rest = append(c.header, rest[0]), rest[1:]
		switch long := c.header[0]&longFlag != 0; {
		case long && len(c.header) == 9:
			c.skip = binary.BigEndian.Uint64(c.header[1:])
		case !long && len(c.header) == 2:
			c.skip = uint64(c.header[1])
		default:
			continue
		}
		if c.total += min(c.skip, maxMessage) + frameCost; c.total > maxMessage {
			return 0, errors.New("the message is too long")
		}
		if c.header[0]&moreFlag == 0 {
			c.total = 0
		}
		c.header = c.header[:0]
	}
	return n, err
}
