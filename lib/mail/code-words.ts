// The words that say what a number is. Each is a regular expression, in which `_` is an optional space or hyphen, and
// `*` is any letters, since many languages inflect or join their words.

/** The scripts that do not put a space after each word. */
export const UNSPACED = /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{scx=Hangul}\p{scx=Thai}]/u;

/** The source of a regular expression that matches any of these as whole words. */
function anyOf(list: string): string {
  const letter = String.raw`[\p{LC}\p{sc=Arabic}\p{sc=Hebrew}]`;
  const sourceOf = (word: string) => word.replace(/^\*/, '').replace('*', `${letter}*`).replaceAll('_', '[ -]?');
  const words = list.trim().split(/\s+/);
  const spaced = words.filter((word) => !UNSPACED.test(word));
  const atStart = spaced.filter((word) => !word.startsWith('*')).map(sourceOf);
  const anywhere = spaced.filter((word) => word.startsWith('*')).map(sourceOf);
  const whole = `(?:${[`(?<!${letter})(?:${atStart.join('|')})`, ...anywhere].join('|')})(?!${letter})`;
  return `(?:${[whole, ...words.filter((word) => UNSPACED.test(word))].join('|')})`;
}

export const CODE = anyOf(`
  *code codes otp pin token tan one_time_password* einmal* (?:verification|security|confirmation)_(?:number|key)
  código* codigo* codice codi cod codul *kod *kode* *koden *kodu* kod[aąisy]* kôd* *kód* *kood* *kóð* mã код* κωδικ*
  კოდ* կոդ* *رمز* *كود* کد کوڈ *קוד* कोड কোড குறியீடு รหัส 码 碼 コード 認証番号 確認番号 코드 인증.?번호`);

export const PASSWORD = anyOf(`
  (?<!time_)password passphrase *passwort *kennwort *wachtwoord mot_de_passe contraseña clave senha palavra_passe
  hasło heslo *lösenord* *passord* *salasana* jelsz* şifre* parol* парол* parool lozinka geslo mật_khẩu συνθηματικ*
  סי?סמה كلمة_(?:السر|المرور) パスワード 비밀번호`);

/** What stands between a label and its value. */
export const IS = anyOf('is ist lautet est es é è är er on je jest este là adalah 是 为 為 は 는 은 คือ هو');

/** What a mail asks its reader to do with a code. */
export const ACTION = anyOf(`
  use enter type input paste verif* vérif* confirm* conferm* authenti* activat* (?:sign|log)_?(?:in|on) 2fa mfa key
  *bestätig* *geben gib anmeld* saisi* entrez utilis* introdu* ingres* digit[ea] inserisci voer bevestig* введ*
  подтвер* 验证 驗證 输入 輸入 認証 入力 인증 입력`);

/** Codes that sign nobody in. */
export const OTHER_CODE = anyOf(`
  (?:zip|post|postal|area|country|sort|promo|promotional|discount|coupon|referral|tracking|error|status|product)_code
  (?:code|código|codice)_(?:postale?|promo*) (?:rabatt|gutschein|fehler|kortings)code kod_pocztowy промокод*
  邮政编码 优惠码 号码 號碼`);

/** What a mail with a number but no code is often about. */
export const PURCHASE = anyOf(`
  (?<!in_)order invoice receipt ticket booking reservation shipment parcel *bestellung *rechnung commande facture pedido
  factura fatura ordine bestelling zamówieni* заказ* 订单 訂單 注文 주문`);

/** Other things that have numbers. */
export const OTHER_THING = anyOf(`
  case account customer member user username ref reference id number no nr n[°º] № ending box suite room call phone tel
  fax hotline total amount balance copyright © *nummer konto telefon* numéro tél número numero numer номер* сч[её]т* тел
  电话 電話 编号 番号 전화 번호`);

export const UNIT = anyOf(`
  [€$£¥₽%] usd eur gbp chf euros? dollars? points? credits? sec second[aeis]* se[kg]und* секунд* min minut*
  минут* hours? days? 円 元 원 年 년 秒`);
