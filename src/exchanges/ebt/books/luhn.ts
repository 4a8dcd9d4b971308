export function luhnDigit(body: string): string {
  let sum = 0;
  for (let place = 0; place < body.length; place++) {
    const digit = Number(body[body.length - 1 - place]) * (place % 2 === 0 ? 2 : 1);
    sum += digit > 9 ? digit - 9 : digit;
  }
  return String((10 - (sum % 10)) % 10);
}

export function isPan(text: string): boolean {
  return /^\d{16}$/.test(text) && luhnDigit(text.slice(0, -1)) === text.slice(-1);
}
