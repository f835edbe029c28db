package forge

const entrySize = 8
