/* PBKDF2, for imported hashes. */
